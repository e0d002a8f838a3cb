"""Today's members and people, copied into a drill's house. Nothing points back."""

from datetime import datetime
from typing import Any

from django.db.models import Model, QuerySet

from closeout.apps.committee import membership
from closeout.workflows import house_setup
from hedging.participants import in_force
from members import appointments, firms, house, people
from members.models import SOURCE, Account, House, Role, Volume


def copy_members(real: Role, operator: Role, now: datetime) -> None:
    for group in house.house_view(real).groups:
        house.save_group(operator, group, now)
    views = [view for view in firms.member_views(real) if not view.defaulted_at]
    codes = {view.code for view in views}
    for view in sorted(views, key=lambda view: view.agent is not None):
        details = {name: getattr(view, name) for name in firms.MemberDetails.model_fields}
        details["agent"] = view.agent if view.agent in codes else None
        house_setup.save_member(operator, firms.MemberDetails(**details), now)

    members = dict(operator.house.members.values_list("code", "id"))
    groups = dict(operator.house.groups.values_list("code", "id"))
    member_ids = {m.id: members[m.code] for m in real.house.members.all() if m.code in members}
    group_ids = {group.id: groups[group.code] for group in real.house.groups.all()}
    twins = {"member_id": member_ids, "appointee_id": member_ids, "group_id": group_ids}

    def copy(rows: QuerySet[Any]) -> None:
        copies: list[Model] = [
            rows.model(**{n: twins[n][v] if n in twins else v for n, v in row.items() if n != "id"})
            for row in rows.filter(member__in=member_ids).values()
        ]
        rows.model.objects.bulk_create(copies)

    for rows in (
        Account.objects.all(),
        Volume.objects.all(),
        in_force(real.house),
        appointments.in_force(),
    ):
        copy(rows)
    careful = real.house.members.filter(bids_need_approval=True).values("code")
    operator.house.members.filter(code__in=careful).update(bids_need_approval=True)


def copy_people(real: House, operator: Role, now: datetime) -> None:
    """Give the real house's people their roles in a drill.

    Everyone keeps their sign-in and their role, where the drill has a firm of their code.
    """
    codes = {None, *operator.house.members.values_list("code", flat=True)}
    for role in (
        people.active_roles().filter(house=real).exclude(user=operator.user).exclude(kind=SOURCE)
    ):
        if (person := people.person_view(role)).member in codes:
            people.add_role(operator, person, "", now, role.user)
    groups = set(operator.house.groups.values_list("code", flat=True))
    cast = {str(role) for role in people.active_roles().filter(house=operator.house)}
    for committee in real.committees.all():
        view = membership.committee_view(committee, now.date())
        if shared := tuple(code for code in view.groups if code in groups):
            new = membership.NewCommittee(
                name=view.name, groups=shared, established_on=view.established_on
            )
            twin = membership.establish(operator, new, now)
            for seat in view.seats:
                if seat.username in cast:
                    details = seat.model_dump(include=set(membership.SeatDetails.model_fields))
                    for day in ("notified_on", "agreed_on"):  # An older release took future days.
                        details[day] = details[day] and min(details[day], real.day_at(now))
                    membership.save_seat(operator, twin, membership.SeatDetails(**details), now)
