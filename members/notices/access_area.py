"""Reading notices. The clearing house sees that one was read, but its text only with consent."""

from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import QuerySet
from pydantic import Field

from closeout_core.values import Frozen, Whole
from journal.locks import change
from journal.refusals import NotFound
from members.models import COORDINATORS, FIRM, HOUSE, Role
from members.notices import calendar
from members.notices.models import Consent, Notice

PAGE = 200


class NoticeLine(Frozen):
    """A notice in a list: its subject, and whether it has been read."""

    id: UUID
    member: str
    subject: str
    sent_at: datetime
    read_at: datetime | None
    read_by: str | None
    may_open: bool


class NoticeView(NoticeLine):
    """A notice, with its text."""

    text: str
    link: str
    calendar: str = Field(description="An iCalendar file, or empty.")


class NewConsent(Frozen):
    """For how long the clearing house may read a firm's notices."""

    days: Whole = Field(ge=0, le=30, description="0 withdraws it.")


def _listed(role: Role) -> QuerySet[Notice]:
    role.require(*FIRM, *HOUSE)
    notices = Notice.objects.filter(member__house=role.house)
    own = notices.filter(member=role.firm) if role.for_firm else notices
    return own.select_related("member", "read_by__user")


def _open_to(role: Role, now: datetime) -> set[int]:
    if role.for_firm:
        return {role.firm.id}
    consents = Consent.objects.filter(member__house=role.house, until__gt=now)
    return set(consents.values_list("member", flat=True))


def _line(notice: Notice, may_open: bool) -> NoticeLine:
    return NoticeLine(
        id=notice.id,
        member=notice.member.code,
        subject=notice.subject,
        sent_at=notice.sent_at,
        read_at=notice.read_at,
        read_by=str(notice.read_by) if notice.read_by else None,
        may_open=may_open,
    )


def notice_lines(role: Role, now: datetime, skip: int = 0) -> list[NoticeLine]:
    notices, open_to = _listed(role).defer("text", "calendar"), _open_to(role, now)
    return [_line(notice, notice.member_id in open_to) for notice in notices[skip : skip + PAGE]]


def unread_count(role: Role) -> int:
    return role.firm.notices.filter(read_at=None).count()


def open_notice(by: Role, notice_id: UUID, now: datetime) -> NoticeView:
    found = _listed(by).filter(id=notice_id, member__in=_open_to(by, now))
    if (notice := found.first()) is None:
        raise NotFound("notice")
    if by.for_house or not notice.read_at:
        with change():
            if by.for_house:
                by.log(now, "notice.inspected", notice.id, member=notice.member.code)
            elif found.filter(read_at=None).update(read_at=now, read_by=by):
                by.log(now, "notice.read", notice.id, member=notice.member.code)
    line = _line(found.get(), may_open=True)
    return NoticeView(**dict(line), text=notice.text, link=notice.link, calendar=notice.calendar)


def give_consent(by: Role, consent: NewConsent, now: datetime) -> None:
    by.require(*COORDINATORS)
    until = now + timedelta(days=consent.days)
    with change():
        Consent.objects.update_or_create(member=by.firm, defaults={"until": until})
        by.log(now, "consent.given", by.firm.code, until=until)


def consent_until(role: Role, now: datetime) -> datetime | None:
    consents = Consent.objects.filter(member=role.firm, until__gt=now)
    return consents.values_list("until", flat=True).first()


def current_calendar(by: Role, notice_id: UUID, now: datetime) -> str:
    """A notice's calendar file as its firm was last told, so that an old one gives no old time."""
    opened = open_notice(by, notice_id, now)
    if not opened.calendar:
        raise NotFound("calendar file")
    alike = _listed(by).filter(member__code=opened.member, link=opened.link).exclude(calendar="")
    return max(alike.values_list("calendar", flat=True), key=calendar.revision)
