"""Market data in memory, in the units of the files: rates are in per cent."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from closeout_core.swaps.tenor import Tenor


@dataclass(frozen=True, slots=True, eq=False)
class History:
    """A curve, day by day."""

    dates: NDArray[np.datetime64]  # datetime64[D], rising, none twice
    tenors: tuple[Tenor, ...]  # in any order, none twice
    rates: NDArray[np.float64]  # a row a date, a column a tenor; NaN for an empty cell


@dataclass(frozen=True, slots=True, eq=False)
class Series:
    """One figure a day."""

    dates: NDArray[np.datetime64]  # datetime64[D], rising, none twice
    values: NDArray[np.float64]  # no NaN

    @classmethod
    def of(cls, values: Mapping[date, float]) -> "Series":
        days = sorted(values)
        return cls(np.array(days, "datetime64[D]"), np.array([values[d] for d in days], float))

    def latest(self, day: date) -> float | None:
        """The figure of that day, or else the last one before it."""
        known = int(np.searchsorted(self.dates, np.datetime64(day), side="right"))
        return float(self.values[known - 1]) if known else None


class Succession(NamedTuple):
    """What follows an index that ceases, or that stops being used for discounting."""

    day: date  # the first on which the successor applies
    successor: str  # by `Index.curve`; empty where a ceased index has none
    spread: float = 0.0  # added to the successor


@dataclass(frozen=True, slots=True, eq=False)
class Market:
    """Everything in a market folder. Curves and fixings are keyed by `Index.curve`."""

    curves: Mapping[str, History] = field(default_factory=dict)  # zero rates, continuous, Act/365F
    quotes: Mapping[str, History] = field(default_factory=dict)  # par swap rates
    fixings: Mapping[str, Series] = field(default_factory=dict)  # by the day the rate is for
    fx: Mapping[str, Series] = field(default_factory=dict)  # currency per EUR
    holidays: Mapping[str, frozenset[date]] = field(default_factory=dict)  # extra, by centre
    cessations: Mapping[str, Succession] = field(default_factory=dict)  # by the index that ends
    switches: Mapping[str, Succession] = field(default_factory=dict)  # by the old discount curve
