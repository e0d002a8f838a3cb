"""Balances that an operator typed or imported, posted as opening balances or adjustments."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from closeout.apps.ledger.balances import HOUSE_COLUMNS, Key, Ledger
from closeout.apps.ledger.holdings import Holdings
from closeout.apps.ledger.models import Account
from closeout_core.money import ZERO, from_minor, split, to_minor
from journal.locks import locked
from members.models import House, Member, Requirement, Role

SHORTFALL = "Your contribution to the default fund is short"


def post_house_balances(by: Role, now: datetime) -> None:
    ledger = Ledger(locked(by.house))
    _adopt_house(ledger)
    ledger.post(now, by, "adjustment", "The clearing house's own resources, as entered")


def post_member_balances(by: Role, member: Member, now: datetime) -> None:
    ledger = Ledger(locked(by.house), member)
    holdings = Holdings(ledger, [member])
    first = not holdings.held(member) and not ledger.parts(Account.REQUIREMENT, member.id)
    with holdings.calling(now, SHORTFALL):
        _adopt_member(ledger, member, member.requirements.select_related("group"))
        text = "Opening balances" if first else "Balances adjusted to those entered"
        ledger.post(now, by, "opening" if first else "adjustment", text)


def adopt_all(house: House, actor: object, now: datetime) -> None:
    """Post whatever the house's and members' columns hold that the ledger does not.

    A default is worked out on the columns, so however they were filled, the ledger follows.
    """
    ledger = Ledger(locked(house))
    _adopt_house(ledger)
    for member in house.members.prefetch_related("requirements__group"):
        _adopt_member(ledger, member, member.requirements.all())
    ledger.post(now, actor, "adjustment", "Balances adjusted to those entered")


def _adopt_house(ledger: Ledger) -> None:
    for column, account in HOUSE_COLUMNS.items():
        change = getattr(ledger.house, column) - ledger.total(account)
        if account == Account.FURTHER_DEDICATED:
            ledger.move(Key(account), Key(Account.OWN_FUNDS), change)
        else:
            ledger.pay_in(Key(account), change)


def _adopt_member(ledger: Ledger, member: Member, requirements: Iterable[Requirement]) -> None:
    contribution, excess = Key(Account.CONTRIBUTION, member.id), Key(Account.EXCESS, member.id)
    # By way of the contribution, so that a mere shift between the two sells no securities.
    ledger.move(contribution, excess, member.excess - ledger.balance(excess))
    ledger.pay_in(contribution, member.contribution - ledger.balance(contribution))
    set_requirements(ledger, member, requirements)


def set_requirements(ledger: Ledger, member: Member, rows: Iterable[Requirement]) -> None:
    wanted = {name: amount for row in rows for name, amount in _by_currency(row).items()}
    known = ledger.parts(Account.REQUIREMENT, member.id)
    for name in sorted(wanted.keys() | known.keys()):
        change = wanted.get(name, ZERO) - known.get(name, ZERO)
        ledger.move(
            Key(Account.REQUIREMENT, member.id, name), Key(Account.FUND_SIZE, member.id), change
        )


def _by_currency(row: Requirement) -> dict[str, Decimal]:
    code = row.group.code
    shares = {f"{code}, {c}": share for c, share in sorted(row.currency_shares.items())}
    shares[code] = 1 - sum(shares.values(), Fraction(0))
    return {name: from_minor(cents) for name, cents in split(to_minor(row.amount), shares).items()}
