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
    book = Ledger(locked(by.house))
    _adopt_house(book)
    book.post(now, by, "adjustment", "The clearing house's own resources, as entered")


def post_member_balances(by: Role, member: Member, now: datetime) -> None:
    book = Ledger(locked(by.house), member)
    holdings = Holdings(book, [member])
    first = not holdings.held(member) and not book.parts(Account.REQUIREMENT, member.id)
    with holdings.calling(now, SHORTFALL):
        _adopt_member(book, member, member.requirements.select_related("group"))
        text = "Opening balances" if first else "Balances adjusted to those entered"
        book.post(now, by, "opening" if first else "adjustment", text)


def adopt_all(house: House, actor: object, now: datetime) -> None:
    """A default is worked out on the columns, so however they were filled, the ledger follows."""
    book = Ledger(locked(house))
    _adopt_house(book)
    for member in house.members.prefetch_related("requirements__group"):
        _adopt_member(book, member, member.requirements.all())
    book.post(now, actor, "adjustment", "Balances adjusted to those entered")


def _adopt_house(book: Ledger) -> None:
    for column, account in HOUSE_COLUMNS.items():
        change = getattr(book.house, column) - book.total(account)
        if account == Account.FURTHER_DEDICATED:
            book.move(Key(account), Key(Account.OWN_FUNDS), change)
        else:
            book.pay_in(Key(account), change)


def _adopt_member(book: Ledger, member: Member, requirements: Iterable[Requirement]) -> None:
    contribution, excess = Key(Account.CONTRIBUTION, member.id), Key(Account.EXCESS, member.id)
    # By way of the contribution, so that a mere shift between the two sells no securities.
    book.move(contribution, excess, member.excess - book.balance(excess))
    book.pay_in(contribution, member.contribution - book.balance(contribution))
    set_requirements(book, member, requirements)


def set_requirements(book: Ledger, member: Member, rows: Iterable[Requirement]) -> None:
    wanted = {name: amount for row in rows for name, amount in _by_currency(row).items()}
    known = book.parts(Account.REQUIREMENT, member.id)
    for name in sorted(wanted.keys() | known.keys()):
        change = wanted.get(name, ZERO) - known.get(name, ZERO)
        book.move(
            Key(Account.REQUIREMENT, member.id, name), Key(Account.FUND_SIZE, member.id), change
        )


def _by_currency(row: Requirement) -> dict[str, Decimal]:
    code = row.group.code
    shares = {f"{code}, {c}": share for c, share in sorted(row.currency_shares.items())}
    shares[code] = 1 - sum(shares.values(), Fraction(0))
    return {name: from_minor(cents) for name, cents in split(to_minor(row.amount), shares).items()}
