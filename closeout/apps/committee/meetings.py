"""A committee's meetings (4.1.2): convening one, its minutes, and who may read them."""

from datetime import datetime, timedelta
from typing import Annotated

from django.db.models import Q, QuerySet
from pydantic import Field

from closeout.apps.committee.membership import committee_for, committees_for
from closeout.apps.committee.models import Committee, Meeting
from closeout_core.values import Faults, Frozen, Moment, Name, Whole
from journal import entries
from journal.locks import change
from journal.models import Entry
from journal.refusals import NotFound
from journal.times import timed
from members.defaults.access import default_for, defaults_for
from members.defaults.models import Default
from members.defaults.proposals import Reason
from members.models import OPERATOR, Role
from members.notices import calendar, mail
from members.people import active_roles

# A call that has just begun can still be entered.
JUST_BEGUN = timedelta(minutes=15)


class NewMeeting(Frozen):
    """A meeting to convene."""

    committee: Whole
    default: Whole | None = None
    starts_at: Moment
    place: Annotated[Name, Field(min_length=1)]
    agenda: Reason


class WrittenMinutes(Frozen):
    """What was said at a meeting, and who was there."""

    minutes: Reason


class MeetingView(NewMeeting):
    """A meeting that has been convened."""

    id: int
    title: str
    default_name: str | None
    minutes: str


def meetings_for(role: Role) -> QuerySet[Meeting]:
    """The meetings that the caller may read.

    One that names no default may still be about one. So a defaulter's employee reads only those of
    which nothing was written since its employer's default.
    """
    meetings = Meeting.objects.filter(committee__in=committees_for(role))
    if role.member and role.member.defaulted_at:
        since = Entry.objects.filter(house_id=role.house_id, at__gte=role.member.defaulted_at)
        written = since.filter(action__in=("meeting.convened", "meeting.minuted"))
        meetings = meetings.exclude(
            id__in=[int(s) for s in written.values_list("subject", flat=True)]
        )
    visible = Q(default=None) | Q(default__in=defaults_for(role))
    return meetings.filter(visible).select_related("committee", "default")


def meetings_in(role: Role, default: Default) -> QuerySet[Meeting]:
    """The meetings on a default, and those of its committees during it that name no default."""
    during = Q(starts_at__gte=default.declared_at - JUST_BEGUN)
    if default.finished_at:
        during &= Q(starts_at__lte=default.finished_at)
    own = Committee.objects.filter(groups__in=default.groups.all())
    unnamed = during & Q(default=None, committee__in=own)
    return meetings_for(role).filter(Q(default=default) | unnamed).order_by("starts_at", "id")


def convene(by: Role, new: NewMeeting, now: datetime) -> Meeting:
    """Convene a meeting, and invite the committee by e-mail."""
    by.require(OPERATOR)
    committee = committee_for(by, new.committee)
    default = None if new.default is None else default_for(by, new.default)
    if default and not default.groups.filter(committees=committee).exists():
        raise Faults([("default", "the defaulter had no trades in this committee's groups")])
    if new.starts_at < now - JUST_BEGUN:
        raise Faults([("starts_at", f"{timed(new.starts_at)} has passed")])
    with change():
        meeting = committee.meetings.create(
            default=default, starts_at=new.starts_at, place=new.place, agenda=new.agenda
        )
        # With its default, so that the board's report has it.
        entries.write(
            by.house_id, new.default, now, by, "meeting.convened", meeting.id, **dict(new)
        )
        link = mail.address_of(f"/admin/committee/meeting/{meeting.id}/change/")
        body = f"{timed(new.starts_at)}, {new.place}.\n\nAgenda: {link}"
        times = (new.starts_at, new.starts_at + timedelta(hours=1))
        entry = calendar.event(by.house, f"meeting-{meeting.id}", str(meeting), *times, now)
        seated = active_roles().filter(seats__committee=committee, seats__agreed_on__isnull=False)
        mail.post(
            mail.letter(by.house, role.user.email, str(meeting), body, now, entry)
            for role in seated.filter(member__defaulted_at=None).exclude(user__email="")
        )
    return meeting


def record_minutes(by: Role, meeting_id: int, minutes: WrittenMinutes, now: datetime) -> None:
    """Write a meeting's minutes, or correct them."""
    by.require(OPERATOR)
    with change():
        if not meetings_for(by).filter(id=meeting_id).update(minutes=minutes.minutes):
            raise NotFound("meeting")
        default_id = Meeting.objects.get(id=meeting_id).default_id
        entries.write(
            by.house_id, default_id, now, by, "meeting.minuted", meeting_id, minutes=minutes.minutes
        )


def meeting_view(meeting: Meeting) -> MeetingView:
    """One meeting, as plain data."""
    return MeetingView(
        **{
            name: getattr(meeting, name)
            for name in ("id", "starts_at", "place", "agenda", "minutes")
        },
        title=str(meeting),
        committee=meeting.committee_id,
        default=meeting.default_id,
        default_name=meeting.default.name if meeting.default else None,
    )
