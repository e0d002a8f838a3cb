"""What each swap gains in the market's main moves: the principal components of the scenarios."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.curves.curve import Curve
from closeout_core.swaps.curves.foreign import is_pair
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import DAYS, Floats
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import accrue, batches
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk.chains import Chains, Claim
from closeout_core.swaps.risk.claims import Amounts, Forwards, Resetting
from closeout_core.swaps.risk.exposure import Exposure
from closeout_core.swaps.risk.market_needs import Needs
from closeout_core.swaps.risk.reduction import claims_of
from closeout_core.swaps.risk.scenarios import historical
from closeout_core.swaps.risk.settings import MarginSettings
from closeout_core.swaps.trade import Trade

MOVES = 24
# The power to which each of a claim's `points` is raised in its value.
POWERS = {Amounts: (1,), Forwards: (1, 1, -1), Resetting: (1, 1, -1, 1, -1)}


def gains_in_main_moves(
    trades: Sequence[Trade], market: Market, as_of: date, settings: MarginSettings
) -> Floats:
    """A row for each of one currency's swaps, and a column for each move of one standard deviation.

    The moves are uncorrelated, so the length of a sum of rows is about the standard deviation of
    what those swaps gain together. Raises ValueError if they cannot be valued, or have no history.
    """
    curves, faults, currency = Curves(market, as_of), PricingFaultLog(), trades[0].currency
    with quiet_gc():
        used = Exposure(_one_of_each_kind(trades), currency, curves, faults).curves
        faults.refuse()
        moves = _main_moves(curves, used, settings)
        needs, gains, moved = Needs(currency, curves, faults), [], None
        for batch in batches(trades):
            accruals = accrue(batch, curves.fixings, needs.names, faults, curves.fixings.today)
            claims = claims_of(accruals, curves.fixings.today, needs.discount)
            if needs.met(accruals, claims):
                if moved is None or moved.covers != (len(needs.names), len(needs.used)):
                    moved = _MovedCurves(needs, moves, curves.fixings.today)
                gains.append(moved.gains(claims, len(batch)))
        faults.refuse()
    return np.vstack(gains)


def _one_of_each_kind(trades: Sequence[Trade]) -> list[Trade]:
    """For each set of indices the swap that ends last. Between them they need the book's curves."""
    last: dict[object, Trade] = {}
    for trade in trades:
        kind = tuple([(leg.currency, leg.floating and leg.floating[:2]) for leg in trade.legs])
        if last.setdefault(kind, trade).legs[0].termination < trade.legs[0].termination:
            last[kind] = trade
    return list(last.values())


def _main_moves(curves: Curves, used: list[Curve], settings: MarginSettings) -> dict[str, Floats]:
    """By curve, what is added to its zero rates: a row a move, the largest first."""
    scenarios = historical(curves, [curve.name for curve in used], settings)
    if not len(scenarios):
        raise ValueError("the curves have no history, so there is no margin to share out")
    past = np.hstack([scenarios.moves[curve.name] for curve in used])
    # A rate counts by what it does to a swap of its tenor, or the short end would drown the rest.
    years = (np.ones(1) if is_pair(c.name) else np.minimum(c.pillars / 365, 20) for c in used)
    weight = np.hstack(list(years))
    directions = np.linalg.svd(past * weight, full_matrices=False)[0][:, :MOVES]
    main = np.zeros((MOVES, past.shape[1]))
    main[: directions.shape[1]] = directions.T @ past / np.sqrt(len(past))
    ends = np.cumsum([len(curve.pillars) for curve in used])[:-1]
    return dict(zip((curve.name for curve in used), np.hsplit(main, ends), strict=True))


class _MovedCurves:
    """The curves that some claims use, and what each move does to their logarithms.

    That is linear between pillars. So a payment's sensitivity is shared between the two pillars
    around it, and only the sums at the pillars meet the moves.
    """

    def __init__(self, needs: Needs, moves: dict[str, Floats], today: int) -> None:
        self.covers = len(needs.names), len(needs.used)
        pillars = [curve.pillars + today for curve in needs.curves()]
        nodes = np.unique(np.concatenate([[today, DAYS - 1], *pillars]))
        days, codes = np.arange(DAYS), len(needs.names)
        left = np.clip(nodes.searchsorted(days) - 1, 0, len(nodes) - 2)
        self._share = np.tile((days - nodes[left]) / np.diff(nodes)[left], codes)
        self._node = (left + len(nodes) * np.arange(codes)[:, None]).ravel()
        factors, logs = np.ones((codes, DAYS)), np.zeros((codes, len(nodes), MOVES))
        for code, parts in needs.used.items():
            for curve in parts:
                factors[code] *= curve.factors
                if curve.name in moves:
                    logs[code] += curve.loadings(nodes) @ moves[curve.name].T
        self._factors, self._logs = factors.reshape(-1, 1), logs.reshape(-1, MOVES)

    def gains(self, claims: list[Claim], count: int) -> Floats:
        width = len(self._logs)
        at_nodes, gains = np.zeros(count * width), np.zeros((count, MOVES))
        for claim in claims:
            if isinstance(claim, Chains):
                self._revalue(claim, gains)
                continue
            value = np.concatenate([a * unit[:, 0] for _, a, unit in claim.worth(self._factors)])
            for points, power in zip(claim.points(), POWERS[type(claim)], strict=True):
                cell, later = claim.trade * width + self._node[points], value * self._share[points]
                at_nodes += power * np.bincount(cell, value - later, len(at_nodes))
                at_nodes[1:] += power * np.bincount(cell, later, len(at_nodes))[:-1]
        total: Floats = gains + at_nodes.reshape(count, width) @ self._logs
        return total

    def _revalue(self, chains: Chains, gains: Floats) -> None:
        """Add the gains of payments that are no product of discount factors."""
        needed = np.zeros(len(self._node), bool)
        needed[np.concatenate(chains.points())] = True
        node, share = self._node[needed], self._share[needed, None]
        logs = (1 - share) * self._logs[node] + share * self._logs[node + 1]
        table = self._factors[needed] * np.exp(np.pad(logs, ((0, 0), (1, 0))))
        for owner, _, unit in chains.renumbered(np.cumsum(needed) - 1).worth(table):
            np.add.at(gains, owner, unit[:, 1:] - unit[:, :1])
