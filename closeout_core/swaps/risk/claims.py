"""Future payments in the forms that can be revalued as arrays.

A point is one curve on one day, numbered curve × DAYS + day. Curve 0 is the one that discounts, so
a payment's day is its own point unless it is in another currency. A table holds discount factors,
a row a point and a column a scenario.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from closeout_core.swaps.days import DAYS, Floats, Ints

# Rows × scenarios worked on at a time, so that the temporaries stay in the processor's cache.
CELLS = 32_768


@dataclass(frozen=True, slots=True)
class Columns:
    """Arrays of one length, with a row for each payment or period."""

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(p, name) for p in parts], -1) for name in names))

    def only(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[..., rows] for field in fields(self)))


@dataclass(frozen=True, slots=True)
class Amounts(Columns):
    """Payments whose amounts are known today, positive when we receive."""

    trade: Ints
    paid: Ints
    amount: Floats

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        """In blocks: the trades, their amounts, and what one unit is worth in each scenario."""
        for rows in blocks(len(self.paid), table.shape[1]):
            yield self.trade[rows], self.amount[rows], table.take(self.paid[rows], 0)

    def points(self) -> list[Ints]:
        return [self.paid]

    def renumbered(self, row_of: Ints) -> Self:
        return replace(self, paid=row_of[self.paid])

    def netted(self) -> Self:
        net = np.bincount(self.paid, self.amount).astype(float)
        paid = np.flatnonzero(net)
        return type(self)(np.zeros_like(paid), paid, net[paid])


@dataclass(frozen=True, slots=True)
class Forwards(Columns):
    """Payments of amount × P(since) / P(until), with both factors on one curve."""

    trade: Ints
    paid: Ints
    amount: Floats
    since: Ints
    until: Ints

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        for rows in blocks(len(self.paid), table.shape[1]):
            unit = table.take(self.since[rows], 0)
            unit /= table.take(self.until[rows], 0)
            unit *= table.take(self.paid[rows], 0)
            yield self.trade[rows], self.amount[rows], unit

    def points(self) -> list[Ints]:
        return [self.paid, self.since, self.until]

    def renumbered(self, row_of: Ints) -> Self:
        since, until = row_of[self.since], row_of[self.until]
        return replace(self, paid=row_of[self.paid], since=since, until=until)

    def netted(self) -> Self:
        """The payments with the same period and day, added up.

        Distinct periods are few: a book's dates cannot outnumber the calendar's.
        """
        keys = (self.since * DAYS + self.until % DAYS) * (self.paid.max() + 1) + self.paid
        order = keys.argsort()
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        return replace(self.only(order[firsts]), amount=np.add.reduceat(self.amount[order], firsts))


@dataclass(frozen=True, slots=True)
class Resetting(Columns):
    """A forward on a notional that is yet to be reset: × P(constant) / P(variable) on that day."""

    trade: Ints
    paid: Ints
    amount: Floats
    since: Ints
    until: Ints
    constant: Ints
    variable: Ints

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        for rows in blocks(len(self.paid), table.shape[1]):
            unit = table.take(self.paid[rows], 0)
            for above, below in ((self.since, self.until), (self.constant, self.variable)):
                unit *= table.take(above[rows], 0)
                unit /= table.take(below[rows], 0)
            yield self.trade[rows], self.amount[rows], unit

    def points(self) -> list[Ints]:
        return [self.paid, self.since, self.until, self.constant, self.variable]

    def renumbered(self, row_of: Ints) -> Self:
        paid, *others = (row_of[points] for points in self.points())
        return type(self)(self.trade, paid, self.amount, *others)

    def netted(self) -> Self:
        order = np.lexsort(self.points())
        changes = np.diff(np.array(self.points())[:, order], prepend=-1).any(axis=0)
        firsts = np.flatnonzero(changes)
        return replace(self.only(order[firsts]), amount=np.add.reduceat(self.amount[order], firsts))


def blocks(count: int, scenarios: int) -> Iterator[slice]:
    size = max(1, CELLS // scenarios)
    return (slice(start, start + size) for start in range(0, count, size))
