"""A zero curve: discount factors that are log-linear between pillars."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from closeout_core.swaps.days import DAYS, Floats, Ints
from closeout_core.swaps.tenor import Tenor


@dataclass(frozen=True, eq=False)
class Curve:
    """One day's zero rates at their pillars, and the discount factors that follow from them."""

    name: str
    today: int
    tenors: tuple[Tenor, ...]  # rising
    pillars: Ints  # days from today
    zero: Floats  # as fractions of one; continuous, Act/365F

    def loadings(self, days: Ints) -> Floats:
        """How the logarithm of each day's discount factor depends on each zero rate.

        A row a day, a column a pillar: log P = loadings @ zero rates, whatever those are.
        """
        left, share = self._between(days)
        shares = np.zeros((len(days), len(self.pillars) + 1))
        rows = np.arange(len(days))
        shares[rows, left], shares[rows, left + 1] = 1 - share, share
        return shares[:, 1:] * (-self.pillars / 365)

    @cached_property
    def factors(self) -> Floats:
        """The discount factors, by day number."""
        left, share = self._between(np.arange(DAYS))
        logs = np.append(0, -self.zero * self.pillars / 365)
        # A steep last forward, run on for centuries, must not overflow.
        factors: Floats = np.exp(np.clip(logs[left] + share * np.diff(logs)[left], -300, 300))
        return factors

    def _between(self, days: Ints) -> tuple[Ints, Floats]:
        """The node before each day, today being node 0, and how far the day is towards the next."""
        nodes = np.append(0, self.pillars) + self.today
        left = np.clip(nodes.searchsorted(days) - 1, 0, len(nodes) - 2)
        return left, (days - nodes[left]) / np.diff(nodes)[left]

    def filled(self, moves: Floats) -> Floats:
        """Rows of changes by pillar, with each gap interpolated from the row's other tenors."""
        moves = moves.copy()
        for row in np.flatnonzero(np.isnan(moves).any(axis=1)):
            known = ~np.isnan(moves[row])
            if known.any():
                moves[row] = np.interp(self.pillars, self.pillars[known], moves[row, known])
        return moves
