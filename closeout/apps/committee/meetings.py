"""Convening a committee, 4.1.2."""

from datetime import datetime, timedelta
from typing import Annotated

from django.db.models import Q, QuerySet
from pydantic import AwareDatetime, Field

from closeout.apps.committee.membership import committee_for, committees_for
from closeout.apps.committee.models import Meeting
from closeout_core.values import Faults, Frozen, Name, Whole
from journal import entries
from journal.locks import change
from journal.refusals import NotFound
from journal.times import timed
from members.defaults.access import default_for, defaults_for
from members.defaults.proposals import Reason
from members.models import OPERATOR, Role
from members.notices import calendar, mail
from members.people import active_roles


class NewMeeting(Frozen):
    committee: Whole
    default: Whole | None = None
    starts_at: AwareDatetime
    place: Annotated[Name, Field(min_length=1)]
    agenda: Reason


class Minutes(Frozen):
    minutes: Reason


class MeetingView(NewMeeting):
    id: int
    title: str
    minutes: str


def meetings_for(role: Role) -> QuerySet[Meeting]:
    meetings = Meeting.objects.filter(committee__in=committees_for(role))
    visible = Q(default=None) | Q(default__in=defaults_for(role))
    return meetings.filter(visible).select_related("committee")


def convene(by: Role, new: NewMeeting, now: datetime) -> Meeting:
    by.require(OPERATOR)
    committee = committee_for(by, new.committee)
    default = None if new.default is None else default_for(by, new.default)
    if default and not default.groups.filter(committees=committee).exists():
        raise Faults([("default", "the defaulter had no trades in this committee's groups")])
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


def record_minutes(by: Role, meeting_id: int, minutes: Minutes, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        if not meetings_for(by).filter(id=meeting_id).update(minutes=minutes.minutes):
            raise NotFound("meeting")
        by.log(now, "meeting.minuted", meeting_id, minutes=minutes.minutes)


def meeting_view(meeting: Meeting) -> MeetingView:
    return MeetingView(
        **{
            name: getattr(meeting, name)
            for name in ("id", "starts_at", "place", "agenda", "minutes")
        },
        title=str(meeting),
        committee=meeting.committee_id,
        default=meeting.default_id,
    )
