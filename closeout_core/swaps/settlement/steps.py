"""The steps in the working of a trade's daily settlement."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from closeout_core import money

DAY = "{day}"  # Stands in a step's words for its day, which files and pages write differently.


class SettlementStep(NamedTuple):
    """One line of the working: its words, its amount, and the day that the words name."""

    words: str
    amount: Decimal | None  # None on a holiday
    day: date | None = None
    paid: bool = False  # It is an amount that is settled, and not a step towards one.

    def worded(self, written: Callable[[date], str] = date.isoformat) -> str:
        return self.words.replace(DAY, written(self.day)) if self.day else self.words

    def figure(self, currency: str) -> str:
        """Adding 0 takes the minus off a zero."""
        return "" if self.amount is None else money.figure(self.amount + 0, currency)
