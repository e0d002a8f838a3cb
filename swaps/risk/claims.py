"""Future payments in the forms that can be revalued as arrays.

A point is one curve on one day, numbered curve × DAYS + day. Curve 0 is the one that discounts, so
a payment's day is its own point unless it is in another currency. A table holds discount factors,
a row a point and a column a scenario.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from swaps.days import DAYS, Floats, Ints

# Rows × scenarios worked on at a time, so that the temporaries stay in the processor's cache.
CELLS = 32_768


@dataclass(frozen=True, slots=True)
class Columns:
    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(p, name) for p in parts], -1) for name in names))

    def only(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[..., rows] for field in fields(self)))


@dataclass(frozen=True, slots=True)
class Amounts(Columns):
    """Known today."""

    trade: Ints
    paid: Ints
    amount: Floats

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        """In blocks: the trades, their amounts, and what one unit is worth in each scenario."""
        for rows in _blocks(len(self.paid), table):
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
    """amount × P(since) / P(until), both on one curve."""

    trade: Ints
    paid: Ints
    amount: Floats
    since: Ints
    until: Ints

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        for rows in _blocks(len(self.paid), table):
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
        """Distinct periods are few: a book's dates cannot outnumber the calendar's."""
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
        for rows in _blocks(len(self.paid), table):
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


@dataclass(frozen=True, slots=True)
class Chains(Columns):
    """Payments that are not linear in the forwards, a row a period.

    With x = level + the sum of weight × P(since) / P(until), each period turns the sum so far into
    sum × (growth + x) + notional × x + extra. That sum is paid; or, for an FRA, `over` / sum.
    """

    trade: Ints
    paid: Ints
    place: Ints  # of the period in its payment, from 0
    level: Floats
    weight: Floats  # two rows, like the points
    since: Ints
    until: Ints
    growth: Floats
    notional: Floats
    extra: Floats
    over: Floats  # NaN where the sum itself is paid

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        firsts = np.flatnonzero(self.place == 0)
        sizes = np.diff(firsts, append=len(self.place))
        # Longest first, so that the payments which are still running are always the leading ones.
        order = np.argsort(-sizes, kind="stable")
        for block in _blocks(len(order), table):
            first, size = firsts[order[block]], sizes[order[block]]
            total = np.zeros((len(first), table.shape[1]))
            for place in range(size[0]):
                rows = first[size > place] + place
                x, running = self._interest(rows, table), total[: len(rows)]
                running *= x + self.growth[rows, None]
                x *= self.notional[rows, None]
                running += x
                running += self.extra[rows, None]
            inverse = ~np.isnan(self.over[first])
            total[inverse] = self.over[first[inverse], None] / total[inverse]
            yield self.trade[first], np.ones(len(first)), total * table.take(self.paid[first], 0)

    def _interest(self, rows: Ints, table: Floats) -> Floats:
        def part(n: int) -> Floats:
            ratio: Floats = table.take(self.since[n, rows], 0)
            ratio /= table.take(self.until[n, rows], 0)
            ratio *= self.weight[n, rows, None]
            return ratio

        x: Floats = part(0) + part(1) if self.weight[1, rows].any() else part(0)
        x += self.level[rows, None]
        return x

    def points(self) -> list[Ints]:
        return [self.paid, self.since.ravel(), self.until.ravel()]

    def renumbered(self, row_of: Ints) -> Self:
        since, until = row_of[self.since], row_of[self.until]
        return replace(self, paid=row_of[self.paid], since=since, until=until)


Claim = Amounts | Forwards | Resetting | Chains


def _blocks(count: int, table: Floats) -> Iterator[slice]:
    size = max(1, CELLS // table.shape[1])
    return (slice(start, start + size) for start in range(0, count, size))
