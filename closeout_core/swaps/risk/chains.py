"""Claims that cannot be netted: payments that compound with a spread, and some FRAs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from closeout_core.swaps.days import Floats, Ints
from closeout_core.swaps.risk.claims import Amounts, Columns, Forwards, Resetting, blocks

ROUNDING = 1e-15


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
        return Unrolled(self, table.shape[1]).worth(table)

    def points(self) -> list[Ints]:
        return [self.paid, self.since.ravel(), self.until.ravel()]

    def renumbered(self, row_of: Ints) -> Self:
        since, until = row_of[self.since], row_of[self.until]
        return replace(self, paid=row_of[self.paid], since=since, until=until)


class Unrolled:
    """Chains laid out once for all scenarios, so that a period costs three or four operations.

    With the notional added to the sum, a period is: sum × (its forwards + a constant) + a rest.
    Many payments share their periods' forwards, and mostly there is no rest.
    """

    def __init__(self, chains: Chains, scenarios: int) -> None:
        self._chains = chains
        terms = (*chains.since, *chains.until, *chains.weight)
        order = np.lexsort(terms)
        new = np.any([np.diff(term[order], prepend=np.nan) != 0 for term in terms], axis=0)
        self._distinct, forward = chains.only(order[new]), np.empty_like(order)
        forward[order] = np.cumsum(new) - 1

        notional, constant = chains.notional, chains.growth + chains.level
        step = np.diff(notional, append=0) * (np.roll(chains.place, -1) > 0)
        rest = chains.extra - notional * (chains.growth - 1) + step
        rest[np.abs(rest) < ROUNDING * np.abs(notional)] = 0

        firsts = np.flatnonzero(chains.place == 0)
        sizes = np.diff(firsts, append=len(chains.place))
        # Longest first, so that the payments which are still running are always the leading ones.
        order = np.argsort(-sizes, kind="stable")
        self._blocks = []
        for block in blocks(len(order), scenarios):
            first, size = firsts[order[block]], sizes[order[block]]
            periods = [
                (
                    forward[rows],
                    constant[rows, None],
                    rest[rows, None] if rest[rows].any() else None,
                )
                for rows in (first[size > place] + place for place in range(size[0]))
            ]
            self._blocks.append((first, first + size - 1, periods))

    def worth(self, table: Floats) -> Iterator[tuple[Ints, Floats, Floats]]:
        chains, forwards = self._chains, self._forwards(table)
        for first, last, periods in self._blocks:
            total = chains.notional[first, None].repeat(table.shape[1], 1)
            for forward, constant, rest in periods:
                factor, running = forwards.take(forward, 0), total[: len(forward)]
                factor += constant
                running *= factor
                if rest is not None:
                    running += rest
            total -= chains.notional[last, None]
            inverse = ~np.isnan(chains.over[first])
            total[inverse] = chains.over[first[inverse], None] / total[inverse]
            total *= table.take(chains.paid[first], 0)
            yield chains.trade[first], np.ones(len(first)), total

    def _forwards(self, table: Floats) -> Floats:
        def part(n: int) -> Floats:
            ratio: Floats = table.take(own.since[n], 0)
            ratio /= table.take(own.until[n], 0)
            ratio *= own.weight[n, :, None]
            return ratio

        own = self._distinct
        return part(0) + part(1) if own.weight[1].any() else part(0)


Claim = Amounts | Forwards | Resetting | Chains
