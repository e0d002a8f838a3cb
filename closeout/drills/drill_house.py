"""Setting up a drill's own house, with its own members and people, from a case's balances."""

import base64
from datetime import datetime
from typing import Any

from django.contrib.auth.hashers import make_password
from django.db import connection

from auctions.terms import PRODUCTS
from closeout.apps.drills.models import Drill
from closeout.workflows import house_setup
from closeout.workflows.house_scope import working_for
from closeout.workflows.own_rules.adoption import AdoptRules
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.house.commented_file import write_rules
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.rulebook.parameters import EARLIEST
from hedging.models import Participation
from journal.locks import change
from journal.refusals import Refusal
from members import firms, house, people, tokens
from members.defaults import proposals
from members.defaults.facts import Position
from members.models import OPERATOR, Account, House, Requirement, Role, User, Volume
from members.uploads import Upload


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
        details, rules = house.HouseDetails(name=name, **dict(case.ccp)), own_rules_of(case, now)
        # Other rules come before any money, as the first posting fixes the fund's currency.
        founded = house.HouseDetails(name=name) if rules else details
        with change():
            self.operator = house_setup.found_house(
                founded, free_username("operator"), self.password_hash, now, is_drill=True
            )
            self.approver = self.cast("approver", OPERATOR)
            Drill.objects.create(house=self.operator.house, started_at=now)
            if rules:
                self._adopt(rules)
            with working_for(self.operator.house):
                if rules:
                    house_setup.save_house(self.operator, details, now)
                stock(self.operator, case, now)

    def _adopt(self, rules: HouseRules) -> None:
        file = Upload(name="rules.yaml", content=base64.b64encode(write_rules(rules).encode()))
        proposal = AdoptRules(self.operator.house).propose(self.operator, file, self.now)
        proposals.approve(self.approver, proposal.id, self.now)
        self.operator.house.refresh_from_db()

    def cast(self, name: str, kind: Role.Kind, member: str | None = None) -> Role:
        person = people.NewPerson(username=free_username(name), role=kind, member=member)
        return people.add_role(self.operator, person, self.password_hash, self.now)

    def token(self, role: Role) -> str:
        wanted = tokens.NewToken(name="Drill", days=tokens.MOST_DAYS)
        return tokens.issue(role, wanted, self.now).token


def own_rules_of(case: Case, now: datetime) -> HouseRules | None:
    """The rules that a house must adopt to play this case, unless they are the built-in ones."""
    rules = case.house_rules
    if rules.is_built_in:
        return None
    # A case may be set in the future, and its house must be on its rules from the start.
    begun = min(case.rulebook.first_day if case.rulebook else case.date, now.date())
    name = rules.name if case.rulebook else f"Rules of the case {case.name}"[:200]
    return rules.model_copy(update={"name": name.strip(), "first_day": begun})


def stock(operator: Role, case: Case, now: datetime) -> None:
    """Add the case's groups and members, each licensed wherever it has a requirement."""
    for code, group in case.groups.items():
        details = house.GroupDetails(code=code, total_margin=group.total_margin)
        house.save_group(operator, details, now)
    currencies = tuple({case.currency, *case.fx})
    for code, member in sorted(case.members.items(), key=lambda item: item[1].agent is not None):
        licences = dict.fromkeys(member.requirements, currencies)
        house_setup.save_member(
            operator, firms.MemberDetails(**dict(member), code=code, licences=licences), now
        )


def equip(operator: Role, case: Case, now: datetime) -> None:
    """Add what a case file does not say: every member has an account, has traded, and hedges."""
    currencies = sorted({case.currency, *case.fx})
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
    own = case.model_dump(mode="json", include={"name", "date", "fx"})
    told = set(Position.model_fields)
    groups = {
        code: case.groups[code].model_dump(mode="json", include=told) for code in case.relevant
    }
    if case.rulebook is None and case.date < EARLIEST:  # The built-in rules do not reach so far.
        own["parameters"] = case.rules.model_dump(mode="json")
    return own | {"member": case.defaulter, "reason": reason, "groups": groups}


def free_username(name: str) -> str:
    """This username, with a number if it is taken: several drills may share a database."""
    taken = {
        n.lower()
        for n in User.objects.filter(username__istartswith=name).values_list("username", flat=True)
    }
    names = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(candidate for candidate in names if candidate.lower() not in taken)
