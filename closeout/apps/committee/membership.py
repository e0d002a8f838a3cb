"""Committees and their seats, with the dates of 4.1.7 and 4.1.8."""

from datetime import date, datetime
from typing import Annotated

from django.db.models import QuerySet
from pydantic import Field

from closeout.apps.committee.models import Committee, Seat
from closeout_core.rulebook.house.words import house_words
from closeout_core.values import Code, Day, Faults, Frozen, Name
from journal.locks import change, locked
from journal.refusals import NotFound
from journal.times import dated
from members.activity import add_months
from members.house import group_named
from members.models import DMC, HOUSE, OPERATOR, LiquidationGroup, Role
from members.people import active_roles


class NewCommittee(Frozen):
    """A committee to establish, for groups that have none."""

    name: Annotated[Name, Field(min_length=1)]
    groups: tuple[Code, ...] = Field(min_length=1)
    established_on: Day


class SeatDetails(Frozen):
    """A seat to give or change, with the days that 4.1.7 and 4.1.8 count from."""

    username: Name
    kind: Seat.Kind = Seat.Kind.MEMBER
    notified_on: Day = Field(description="When the employer was told of its selection.")
    agreed_on: Day | None = Field(None, description="Until it is signed, the seat shows nothing.")


class SeatView(SeatDetails):
    """A seat, with what is amiss in its dates."""

    id: int
    employer: str | None
    warnings: list[str]


class CommitteeView(NewCommittee):
    """A committee, with its seats."""

    id: int
    seats: list[SeatView]


def committees_for(role: Role) -> QuerySet[Committee]:
    """The committees that the caller may see: for a DMC member, those with its signed seat."""
    role.require(DMC, *HOUSE)
    committees = role.house.committees.all()
    if role.kind == DMC:
        return committees.filter(seats__role=role, seats__agreed_on__isnull=False)
    return committees


def committee_for(role: Role, committee_id: int) -> Committee:
    """One of the caller's committees."""
    committee = committees_for(role).filter(id=committee_id).first()
    if committee is None:
        raise NotFound("committee")
    return committee


def establish(by: Role, new: NewCommittee, now: datetime) -> Committee:
    """Establish a committee."""
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        groups = [group_named(house, code, "groups") for code in new.groups]
        if taken := [group for group in groups if group.committees.exists()]:
            raise Faults([("groups", f"{group} has a committee already") for group in taken])
        committee = house.committees.create(name=new.name, established_on=new.established_on)
        committee.groups.set(groups)
        by.log(now, "committee.established", committee.id, **dict(new))
    return committee


def save_seat(by: Role, committee: Committee, details: SeatDetails, now: datetime) -> None:
    """Give a DMC member a seat, or change the one that it has."""
    by.require(OPERATOR)
    days = {"notified_on": details.notified_on, "agreed_on": details.agreed_on}
    today = by.house.day_at(now)
    if ahead := {name: day for name, day in days.items() if day and day > today}:
        raise Faults([(name, f"{dated(day)} is still to come") for name, day in ahead.items()])
    with change():
        advisers = active_roles().filter(house=locked(by.house), kind=DMC)
        role = advisers.filter(user__username=details.username).first()
        if role is None:
            raise Faults([("username", "add this person first, with the role DMC member")])
        committee.seats.update_or_create(
            role=role, defaults=details.model_dump(exclude={"username"})
        )
        _follow_seats(role)
        by.log(now, "seat.saved", committee.id, **dict(details))


def remove_seat(by: Role, committee: Committee, seat_id: int, now: datetime) -> None:
    """End a seat, and with it the person's sight of the committee's groups."""
    by.require(OPERATOR)
    with change():
        locked(by.house)
        if (seat := committee.seats.filter(id=seat_id).first()) is None:
            raise NotFound("seat")
        seat.delete()
        _follow_seats(seat.role)
        by.log(now, "seat.removed", committee.id, username=str(seat.role))


def _follow_seats(role: Role) -> None:
    role.committees.set(LiquidationGroup.objects.filter(committees__in=committees_for(role)))


def _warnings(seat: Seat, established_on: date, today: date) -> list[str]:
    found, due = [], add_months(seat.notified_on, 1)
    if add_months(seat.notified_on, 3) > established_on:
        found.append(
            house_words("Told less than three months before the committee was established (4.1.8).")
        )
    if seat.agreed_on and seat.agreed_on > today:
        found.append("The agreement is dated in the future. Correct the date, or clear it.")
    elif (seat.agreed_on or today) > due:
        state = "was signed late" if seat.agreed_on else "is overdue"
        found.append(f"The agreement {state}: it was due on {dated(due)}{house_words(' (4.1.7)')}.")
    return found


def committee_view(committee: Committee, today: date) -> CommitteeView:
    """A committee as it stands today."""
    seats = committee.seats.filter(role__ended_at=None).select_related("role__user", "role__member")
    return CommitteeView(
        id=committee.id,
        name=committee.name,
        groups=tuple(group.code for group in committee.groups.all()),
        established_on=committee.established_on,
        seats=[
            SeatView(
                id=seat.id,
                username=str(seat.role),
                employer=str(seat.role.member) if seat.role.member else None,
                kind=Seat.Kind(seat.kind),
                notified_on=seat.notified_on,
                agreed_on=seat.agreed_on,
                warnings=_warnings(seat, committee.established_on, today),
            )
            for seat in seats
        ],
    )
