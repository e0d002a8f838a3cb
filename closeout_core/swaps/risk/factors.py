"""Discount factors on many days, under many scenarios."""

from collections.abc import Sequence

import numpy as np

from closeout_core.swaps.curves.curve import Curve
from closeout_core.swaps.days import Floats, Ints

STRIDE = 32  # days


class Factors:
    """The discount factors on given days of one curve, or of the product of several.

    Exponentials are the dearest part of a scenario. Between pillars a factor falls by the same
    ratio each day, so it is exactly that of an anchor day times that of a short step from there,
    and a tenth as many anchors and steps serve for all the days.
    """

    def __init__(self, curves: Sequence[Curve], days: Ints) -> None:
        def loadings(on: Ints) -> Floats:
            return np.hstack([curve.loadings(on) for curve in curves])

        nodes = np.sort(np.concatenate([[0], *(c.today + c.pillars for c in curves)]))
        node = nodes[nodes.searchsorted(days, side="right") - 1]
        step = (days - node) % STRIDE
        anchors, self._anchor = np.unique(days - step, return_inverse=True)
        _, first, self._step = np.unique(
            node * STRIDE + step, return_index=True, return_inverse=True
        )
        self._anchors = loadings(anchors)
        self._steps = loadings(days[first]) - loadings((days - step)[first])

    def __len__(self) -> int:
        return len(self._anchor)

    def fill(self, table: Floats, zero: Floats) -> None:
        """Fill `table`, a row a day and a column a scenario. `zero` has a row a scenario."""
        np.exp(self._anchors @ zero.T).take(self._anchor, 0, out=table, mode="clip")
        table *= np.exp(self._steps @ zero.T).take(self._step, 0)
