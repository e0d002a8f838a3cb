"""Founding a house, and saving it or a member. The ledger follows the balances entered."""

from collections.abc import Sequence
from datetime import datetime

from closeout.apps.ledger import adjustments
from closeout_core.money import USUAL_CURRENCY, fund_in
from journal.locks import change
from members import firms, house, people
from members.models import Member, Role, User
from members.models.firms import Adoption


def found_house(
    details: house.HouseDetails,
    operator: str | User,
    password_hash: str,
    now: datetime,
    *,
    is_drill: bool,
    adoptions: Sequence[Adoption] = (),
) -> Role:
    """A house with its first operator, who sets up the rest. A drill may be given its rules."""
    with change(), fund_in(adoptions[-1].rules.currency if adoptions else USUAL_CURRENCY):
        role = people.create_house(details, operator, password_hash, now, is_drill=is_drill)
        if adoptions:
            role.house.keep(list(adoptions))
        adjustments.post_house_balances(role, now)
    return role


def save_house(by: Role, details: house.HouseDetails, now: datetime) -> None:
    with change():
        house.store_house(by, details, now)
        adjustments.post_house_balances(by, now)


def save_member(by: Role, details: firms.MemberDetails, now: datetime) -> Member:
    """Add the member of this code, or replace what is known of it."""
    with change():
        member = firms.store_member(by, details, now)
        adjustments.post_member_balances(by, member, now)
    return member
