"""Setting up a drill's own house, with its own members and people, from a case's balances."""

from datetime import datetime
from typing import Any

from django.contrib.auth.hashers import make_password
from django.db import connection

from auctions.terms import PRODUCTS
from closeout.apps.drills.models import Drill
from closeout.workflows import house_setup
from closeout_core.money import FUND_CURRENCY
from closeout_core.rulebook.case import Case
from hedging.models import Participation
from journal.locks import change
from journal.refusals import Refusal
from members import firms, house, people, tokens
from members.defaults.facts import Position
from members.models import OPERATOR, Account, House, Requirement, Role, User, Volume


def refuse_real_database() -> None:
    """Refuse a database that holds a real house. Ask before migrating, so it is left as it was."""
    set_up = House._meta.db_table in connection.introspection.table_names()
    if set_up and House.objects.filter(is_drill=False).exists():
        message = "This database holds a real installation. Use another one for this command."
        raise Refusal("real_installation", message)


class DrillHouse:
    """A drill house while it is being cast. Everything goes through the ordinary services."""

    def __init__(self, case: Case, name: str, now: datetime, password: str | None = None) -> None:
        self.now = now
        self.password_hash = make_password(password)  # Once: hashing is slow by design.
        details = house.HouseDetails(name=name, **dict(case.ccp))
        with change():
            self.operator = house_setup.found_house(
                details, free_username("operator"), self.password_hash, now, is_drill=True
            )
            self.approver = self.cast("approver", OPERATOR)
            Drill.objects.create(house=self.operator.house, started_at=now)
            stock(self.operator, case, now)

    def cast(self, name: str, kind: Role.Kind, member: str | None = None) -> Role:
        person = people.NewPerson(username=free_username(name), role=kind, member=member)
        return people.add_role(self.operator, person, self.password_hash, self.now)

    def token(self, role: Role) -> str:
        wanted = tokens.NewToken(name="Drill", days=tokens.MOST_DAYS)
        return tokens.issue(role, wanted, self.now).token


def stock(operator: Role, case: Case, now: datetime) -> None:
    """Add the case's groups and members, each licensed wherever it has a requirement."""
    for code, group in case.groups.items():
        details = house.GroupDetails(code=code, total_margin=group.total_margin)
        house.save_group(operator, details, now)
    currencies = tuple({FUND_CURRENCY, *case.fx})
    for code, member in sorted(case.members.items(), key=lambda item: item[1].agent is not None):
        licences = dict.fromkeys(member.requirements, currencies)
        house_setup.save_member(
            operator, firms.MemberDetails(**dict(member), code=code, licences=licences), now
        )


def equip(operator: Role, case: Case, now: datetime) -> None:
    """Add what a case file does not say: every member has an account, has traded, and hedges."""
    currencies = sorted({FUND_CURRENCY, *case.fx})
    held = Requirement.objects.filter(member__house=operator.house).select_related("member")
    for number, row in enumerate(held.order_by("group", "member")):
        own = {"member": row.member, "group_id": row.group_id}
        first = not row.member.accounts.exists()
        Account.objects.create(
            **own, code="OWN" if first else f"OWN-{number}", kind="own", currencies=currencies
        )
        Volume.objects.create(**own, day=case.date, kind="own", amount=row.amount)
        Participation.objects.create(
            **own, basis="agreement", currencies=currencies, products=PRODUCTS, since=now
        )


def declaration_of(case: Case, reason: str) -> dict[str, Any]:
    own = case.model_dump(mode="json", include={"name", "date", "fx", "parameters"})
    told = set(Position.model_fields)
    groups = {
        code: case.groups[code].model_dump(mode="json", include=told) for code in case.relevant
    }
    return own | {"member": case.defaulter, "reason": reason, "groups": groups}


def free_username(name: str) -> str:
    """This username, with a number if it is taken: several drills may share a database."""
    taken = {
        n.lower()
        for n in User.objects.filter(username__istartswith=name).values_list("username", flat=True)
    }
    names = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(candidate for candidate in names if candidate.lower() not in taken)
