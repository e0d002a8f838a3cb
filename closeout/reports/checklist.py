"""What a clearing house must have in place before a default."""

from datetime import datetime

from django.db.models import Q
from django.urls import reverse
from django.utils.timezone import localdate

from closeout.reports.steps import Step
from closeout.workflows.own_rules.adoption import currency_is_open
from closeout_core.rulebook.house.plain_words import counted
from hedging.participants import in_force
from members.activity import add_months
from members.models import (
    COORDINATORS,
    HOUSE,
    OPERATOR,
    Account,
    Licence,
    Requirement,
    Role,
    Volume,
)
from members.people import active_roles

MOST_NAMED = 8


class Readiness(Step):
    """One thing that a house needs before a default, and whether it has it."""

    done: bool


def checklist(role: Role, now: datetime) -> list[Readiness]:
    role.require(*HOUSE)
    house, own = role.house, {"member__house": role.house}
    people = active_roles().filter(house=house)
    licensed = house.members.filter(defaulted_at=None, licences__isnull=False).distinct()
    covered = people.filter(kind__in=COORDINATORS).values("member")
    alone = list(licensed.exclude(id__in=covered).values_list("code", flat=True))
    named = f" Still without: {', '.join(alone[:MOST_NAMED])}{'…' * (len(alone) > MOST_NAMED)}."
    months = house.rules_on(house.day_at(now)).look_back_months
    recent = Q(day__range=(add_months(localdate(now), -months), localdate(now)))
    span = "Three months" if months == 3 else counted(months, "month")
    advised = house.groups.filter(committee__ended_at=None, committee__isnull=False)

    def check(
        done: object, text: str, action: str, name: str, *arguments: str, **query: str
    ) -> Readiness:
        url = reverse(name, args=arguments, query=query)
        return Readiness(done=bool(done), text=text, action=action, url=url)

    def imported(done: object, text: str, kind: str) -> Readiness:
        return check(done, text, f"Import {kind}", "import", kind)

    return [
        check(
            people.filter(kind=OPERATOR).count() > 1,
            "A second operator, for four eyes.",
            "Invite one",
            "add-person",
            role=OPERATOR,
        ),
        check(
            house.adopted_rules or not currency_is_open(house),
            "The rules, and the fund's currency: those built in, or the house's own.",
            "Choose them",
            "rules-in-force",
        ),
        check(
            house.dedicated_amount, "The clearing house's own funds.", "Enter them", "edit-house"
        ),
        check(house.groups.exists(), "The liquidation groups.", "Add a group", "edit-group"),
        imported(house.members.exists(), "The members.", "members"),
        imported(Licence.objects.filter(**own).exists(), "Their licences by currency.", "licences"),
        imported(Account.objects.filter(**own).exists(), "Their accounts.", "accounts"),
        imported(
            Requirement.objects.filter(**own).exists(), "Their contributions.", "contributions"
        ),
        imported(
            Volume.objects.filter(recent, **own).exists(),
            f"{span} of cleared volumes.",
            "volumes",
        ),
        check(
            licensed.exists() and not alone,
            "A DMP Coordinator at each member." + named * bool(alone),
            "Invite one",
            "add-person",
            role=Role.Kind.COORDINATOR,
            member=next(iter(alone), ""),
        ),
        check(
            in_force(house).exists(), "Hedging Auction Participants.", "Choose them", "participants"
        ),
        check(
            advised.exists(),
            "A Default Management Committee with members.",
            "Set it up",
            "admin:committee_committee_changelist",
        ),
    ]


def recommendations(role: Role) -> list[Readiness]:
    """What is wise, though a house is ready without it."""
    role.require(*HOUSE)
    text = "Four eyes on all money, so that no operator can change a balance alone."
    done = role.house.four_eyes_on_money
    return [Readiness(done=done, text=text, action="Switch it on", url=reverse("four-eyes"))]
