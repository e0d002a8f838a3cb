"""First and last periods whose rate is set otherwise than the rest of their leg's."""

from typing import NamedTuple

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import DAY_OF_MONTH, MONTH, Flags, Floats, Ints
from closeout_core.swaps.rates.fixings import round_rates
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.periods import Periods
from closeout_core.swaps.schedule.rolls import ROLL_DATE
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Adjustment, StubRate


def stub_rates(legs: Legs, periods: Periods) -> dict[int, StubRate]:
    """The stubs' own rates, by row. A stub that is no longer among the periods is passed over."""
    found: dict[int, StubRate] = {}
    for n, leg in legs.special:
        if leg.initial_rate is None and not leg.initial_stub and not leg.final_stub:
            continue
        low, high = periods.leg.searchsorted((n, n + 1)).tolist()
        if low == high:
            continue
        if leg.final_stub and periods.last[high - 1]:
            found[high - 1] = leg.final_stub
        if periods.first[low]:
            stub = leg.initial_stub or found.get(low, StubRate())
            found[low] = stub._replace(rate=leg.initial_rate) if stub.rate is None else stub
    return found


class InterpolationSpan(NamedTuple):
    """The lengths of time that rates are interpolated for, and how a tenor's end is adjusted."""

    start: Ints
    end: Ints
    adjustment: Adjustment

    def only(self, keep: Flags) -> "InterpolationSpan":
        return InterpolationSpan(self.start[keep], self.end[keep], self.adjustment)

    def lasting(self, tenor: Tenor, calendars: Calendars) -> "InterpolationSpan":
        end = ROLL_DATE[MONTH[self.start] + tenor.months, DAY_OF_MONTH[self.start]] + tenor.days
        return self._replace(end=calendars.adjust_all(end, self.adjustment))


def shares(
    tenors: tuple[Tenor, ...], span: InterpolationSpan, calendars: Calendars
) -> list[Floats]:
    """Each tenor's weight: Linear Interpolation by calendar days to the tenors' adjusted ends."""
    if len(tenors) == 1:
        return [np.ones(len(span.start))]
    one, two = (span.lasting(tenor, calendars).end for tenor in tenors)
    share = np.divide(span.end - one, two - one, out=np.zeros(len(one)), where=two != one)
    return [1 - share, share]


def interpolated(weights: list[Floats], rates: list[Floats]) -> Floats:
    """The rate between two tenors.

    Rounded by Chapter II 1.10.1 (bb): as fine as the two rates, and at least to 0.001 %.
    """
    if len(rates) == 1:
        return rates[0]
    needed = np.where(np.array(weights) != 0, rates, 0)
    decimals = np.full(len(rates[0]), 12)
    for fewer in range(11, 4, -1):
        decimals[(np.abs(needed.round(fewer) - needed) < 1e-14).all(axis=0)] = fewer
    return round_rates((needed * weights).sum(axis=0), decimals)
