"""Lots of about equal margin, in which what offsets stays together.

Each swap's risk is a vector: what it gains in each of the market's main moves. Swaps with the same
dates and indices form one bundle, as they offset best. The riskiest bundle is dealt first, and each
goes to the lot whose risk it adds least to, which is the lot that holds what it hedges. That keeps
the sum of the lots' squared risks low, and it is lowest when each lot is the book in small.
"""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from itertools import combinations, cycle, islice

import numpy as np

from closeout_core.lots.rules import INDEX
from closeout_core.positions import Position
from closeout_core.swaps.days import Floats, Ints, numbers
from closeout_core.swaps.trade import Trade

MOST_BUNDLES = 4000  # In a larger book, neighbours in maturity that lean the same way are joined.
ROUNDS = 3  # Of dealing. From the second on, a bundle moves if another lot now suits it better.
GROSS_WEIGHT = 0.001  # Where risk leaves the choice open, the smaller lot gets the bundle.
EXCHANGES, CANDIDATES = 400, 300  # The most that are tried, and bundles of a lot in each.
CLOSE_ENOUGH = 0.05  # The distance between two lots' risks, as a share of the larger.


def balance_swaps(trades: Sequence[Trade], risks: Floats, count: int) -> list[int]:
    """The lot of each swap, from 0. `risks` has a row a swap. Too few swaps leave lots empty."""
    bundle = _bundles(trades, risks)
    vectors = _sums(bundle, risks)
    sizes = np.linalg.norm(vectors, axis=1)
    lot_of = np.full(len(vectors), -1)
    net, gross = np.zeros((count, risks.shape[1])), np.zeros(count)
    for _ in range(ROUNDS):
        for each in np.argsort(-sizes, kind="stable").tolist():
            vector, size = vectors[each], sizes[each]
            if (lot := lot_of[each]) >= 0:
                net[lot] -= vector
                gross[lot] -= size
            lot = lot_of[each] = np.argmin(net @ vector + GROSS_WEIGHT * size * gross)
            net[lot] += vector
            gross[lot] += size
    _exchange(vectors, lot_of, net)
    lots: list[int] = lot_of[bundle].tolist()
    return lots


def _exchange(vectors: Floats, lot_of: Ints, net: Floats) -> None:
    """Let lots trade one bundle for another while that brings their risks closer.

    In a hedged book every bundle is too large to move alone, but two can differ by little.
    """
    dice, pairs = np.random.default_rng(0), list(combinations(range(len(net)), 2))
    for one, other in islice(cycle(pairs), EXCHANGES):
        gap = net[one] - net[other]
        if np.linalg.norm(gap) <= CLOSE_ENOUGH * np.linalg.norm(net[[one, other]], axis=1).max():
            continue
        ours, theirs = (
            dice.permutation(np.flatnonzero(lot_of == lot))[:CANDIDATES] for lot in (one, other)
        )
        if not len(ours) or not len(theirs):
            continue
        # The best exchange takes half of the gap from the one lot to the other.
        given, taken = vectors[ours] - gap / 2, vectors[theirs]
        misses = (given**2).sum(1)[:, None] + (taken**2).sum(1) - 2 * given @ taken.T
        row, column = np.unravel_index(misses.argmin(), misses.shape)
        if misses[row, column] < gap @ gap / 4:
            moved = vectors[ours[row]] - vectors[theirs[column]]
            net[one], net[other] = net[one] - moved, net[other] + moved
            lot_of[ours[row]], lot_of[theirs[column]] = other, one


def _sums(group: Ints, risks: Floats) -> Floats:
    return np.column_stack([np.bincount(group, column) for column in risks.T])


def _bundles(trades: Sequence[Trade], risks: Floats) -> Ints:
    """Each swap's bundle, numbered from 0."""
    kinds: dict[frozenset[object], int] = {}
    kind = [
        kinds.setdefault(frozenset([g.floating and g.floating[:2] for g in trade.legs]), len(kinds))
        for trade in trades
    ]
    ends = numbers(trade.legs[0].termination for trade in trades)
    starts = numbers(trade.legs[0].effective for trade in trades)
    span = int(ends.max()) + 1
    keys, alike = np.unique((np.array(kind) * span + ends) * span + starts, return_inverse=True)
    if len(keys) <= MOST_BUNDLES:
        return alike
    # Cut by risk and not by number, so that a large hedge is a bundle of its own.
    vectors = _sums(alike, risks)
    order, sizes = np.lexsort((keys, vectors[:, 0] > 0)), np.linalg.norm(vectors, axis=1)
    share = (sizes.sum() or 1) / MOST_BUNDLES
    first = np.diff(np.cumsum(sizes[order]) // share, prepend=-1) > 0
    large = sizes[order] >= share
    joined = np.empty(len(keys), np.int64)
    joined[order] = np.cumsum(first | large | np.roll(large, 1)) - 1
    return joined[alike]


def balance_positions(positions: Sequence[Position], count: int) -> list[int]:
    """The lot of each position, from 0. Each needs a margin.

    Those in one underlying, or else in one instrument, stay together.
    """
    keys = [each.cell(*INDEX) or each.instrument for each in positions]
    margins: dict[str, Decimal] = defaultdict(Decimal)
    for name, position in zip(keys, positions, strict=True):
        figures = position.figures
        assert figures and figures.margin is not None
        margins[name] += figures.margin
    loads, lot_of = [(Decimal(0), 0)] * count, {}
    for name in sorted(margins, key=lambda name: (-margins[name], name)):
        lot = lot_of[name] = loads.index(min(loads))
        loads[lot] = loads[lot][0] + margins[name], loads[lot][1] + 1
    return [lot_of[name] for name in keys]
