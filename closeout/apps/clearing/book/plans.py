"""What a change does to the book, before it is priced or stored."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from closeout.apps.clearing.book.contracts import Held
from closeout.apps.clearing.instructions.rejections import Cause, standing
from closeout.apps.clearing.models import AccountBook, Instruction
from closeout_core.swaps.trade import Trade
from members.models import Account, Licence, Member

UNNAMED = 0  # In place of a book that its member has yet to choose.


class Postponed(Exception):
    """An instruction cannot be planned yet, as it needs the result of a run that is under way."""


class Opening(NamedTuple):
    """A position that a plan opens."""

    book_id: int
    trade: Trade  # From the book's side.
    reference: str
    record_id: int | None = None
    moved: Held | None = None  # Whose contract it keeps.


class Cash(NamedTuple):
    """A payment that a plan makes on one book."""

    book_id: int
    kind: str
    currency: str
    amount: Decimal  # Positive when the book's holder receives it.
    note: str = ""


@dataclass
class Plan:
    """The positions that an instruction closes and opens, its cash, and its margin check."""

    instruction: Instruction
    closes: list[Held] = field(default_factory=list)
    opens: list[Opening] = field(default_factory=list)
    cash: list[Cash] = field(default_factory=list)
    # Under which each account must stay covered. Empty where margin cannot stop the change.
    margin_clause: str = ""
    # False where a shortfall rejects it, and does not leave it pending.
    may_wait: bool = True
    # A change that adds no risk may go through in an account that is short already.
    unless_no_worse: bool = False
    # Books that must be covered although their positions stay, and versions that it rests on.
    checked: set[int] = field(default_factory=set)
    versions: dict[int, int] = field(default_factory=dict)
    # What else happens in the same transaction, given the booking day and the time.
    then: Callable[[date, datetime], None] | None = None

    @property
    def book_ids(self) -> set[int]:
        lines: list[Held | Opening | Cash] = [*self.closes, *self.opens, *self.cash]
        return {line.book_id for line in lines} | self.checked


def books() -> QuerySet[AccountBook]:
    return AccountBook.objects.select_related("account__member", "member__agent", "estate", "group")


def may_hold(member: Member, account: Account, currencies: set[str]) -> Iterator[Cause]:
    licences = Licence.objects.filter(member=member, group=account.group_id)
    licensed = set(licences.values_list("currency", flat=True))
    for currency in sorted(currencies):
        if currency not in licensed:
            message = f"{member.code} holds no licence for {currency}"
        elif currency not in account.currencies:
            message = f"account {account.code} of {member.code} cannot settle {currency}"
        else:
            continue
        yield Cause(clause="1.2.3(1)(a)", message=message, member=member.code)


def barred(book: AccountBook, day: date, currencies: set[str]) -> list[Cause]:
    """Why this account cannot be changed today, or cannot take trades in these currencies."""
    assert book.account
    member = book.account.member
    return standing(member, day) or list(may_hold(member, book.account, currencies))
