"""Setting up a drill's own house, with its own members and people, from a case's balances."""

from datetime import datetime

from django.contrib.auth.hashers import make_password
from django.db import connection

from journal.locks import change
from journal.refusals import Refusal
from members import firms, house, people, tokens
from members.models import OPERATOR, House, Role, User
from rulebook.case import Case
from rulebook.money import FUND_CURRENCY


def refuse_real_database() -> None:
    """Asked before migrating, so that a real database is left wholly as it was."""
    set_up = House._meta.db_table in connection.introspection.table_names()
    if set_up and House.objects.filter(is_drill=False).exists():
        message = "This database holds a real installation. Use another one for this command."
        raise Refusal("real_installation", message)


class Stage:
    """A drill house while it is being cast. Everything goes through the ordinary services."""

    def __init__(self, case: Case, name: str, now: datetime, password: str | None = None) -> None:
        self.now = now
        self.password_hash = make_password(password)  # Once: hashing is slow by design.
        details = house.HouseDetails(name=name, **dict(case.ccp))
        with change():
            self.operator = people.found_house(
                details, free_username("operator"), self.password_hash, now, is_drill=True
            )
            self.approver = self.cast("approver", OPERATOR)
            stock(self.operator, case, now)

    def cast(
        self,
        name: str,
        kind: Role.Kind,
        member: str | None = None,
        committees: tuple[str, ...] = (),
    ) -> Role:
        person = people.NewPerson(
            username=free_username(name), role=kind, member=member, committees=committees
        )
        return people.add_role(self.operator, person, self.password_hash, self.now)

    def token(self, role: Role) -> str:
        return tokens.issue(role, tokens.NewToken(name="Drill"), self.now).token


def stock(operator: Role, case: Case, now: datetime) -> None:
    """The case's groups and members, each licensed wherever it has a requirement."""
    for code, group in case.groups.items():
        details = house.GroupDetails(code=code, total_margin=group.total_margin)
        house.save_group(operator, details, now)
    currencies = tuple({FUND_CURRENCY, *case.fx})
    for code, member in sorted(case.members.items(), key=lambda item: item[1].agent is not None):
        licences = dict.fromkeys(member.requirements, currencies)
        firms.save_member(
            operator, firms.MemberDetails(**dict(member), code=code, licences=licences), now
        )


def free_username(name: str) -> str:
    """Several drills may share a database."""
    taken = {
        n.lower()
        for n in User.objects.filter(username__istartswith=name).values_list("username", flat=True)
    }
    names = (name, *(f"{name}-{number}" for number in range(2, len(taken) + 2)))
    return next(candidate for candidate in names if candidate.lower() not in taken)
