"""Each period's rate, in a form that holds on any curve."""

from collections import defaultdict
from operator import attrgetter

import numpy as np

from closeout_core.swaps.days import Floats, Ints
from closeout_core.swaps.indices import Index
from closeout_core.swaps.rates.fixings import Fixings, round_rates
from closeout_core.swaps.rates.levels import Levels, Rates
from closeout_core.swaps.rates.stubs import InterpolationSpan, stub_rates
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.periods import Periods, reset_and_fixing_days, stepped
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import UNADJUSTED, Adjustment, Floating, Rounding

CALCULATED = Rounding(7)  # Chapter II 1.10.1 (aa)


def set_rates(legs: Legs, periods: Periods, fixings: Fixings, curves: list[str]) -> Rates:
    """The rate of each period. `curves` gains the name of each curve that one is projected on."""
    return _Setter(legs, periods, fixings, curves).run()


class _Setter:
    """Works out the rates of one batch, taking together the periods that are set alike."""

    def __init__(self, legs: Legs, periods: Periods, fixings: Fixings, curves: list[str]) -> None:
        self.legs, self.periods = legs, periods
        size = len(periods)
        reset, fixing_day = reset_and_fixing_days(legs, periods)
        self.floats = legs.column(lambda style: style.floating is not None, bool)[periods.leg]
        written = stepped(legs, periods, "rate")
        self.rates = Rates(
            level=np.where(self.floats, 0, written),
            spread=np.where(self.floats, written, 0),
            weight=np.zeros((2, size)),
            curve=np.zeros((2, size), np.int64),
            since=periods.start.copy(),
            until=periods.end.copy(),
            fixing_day=fixing_day * legs.column(lambda s: s.fixing is not None)[periods.leg],
            stated=self._known_amounts(),
            missing=[],
            notes=[],
        )
        self.levels = Levels(self.rates, reset, fixings, curves)

    def _known_amounts(self) -> Floats:
        if all(leg.known_amount is None for _, leg in self.legs.special):
            return np.full(len(self.periods), np.nan)
        return stepped(self.legs, self.periods, "known_amount") * self.periods.closing

    def run(self) -> Rates:
        legs, rates, usual = self.legs, self.rates, self.floats.copy()
        by_tenors: dict[tuple[int, tuple[Tenor, ...]], list[int]] = defaultdict(list)
        for row, stub in stub_rates(legs, self.periods).items():
            usual[row] = False
            if stub.amount is not None:
                rates.stated[row], rates.fixing_day[row] = float(stub.amount), 0
            elif stub.rate is not None:
                rates.level[row], rates.fixing_day[row] = float(stub.rate), 0
            else:
                by_tenors[int(legs.style[self.periods.leg[row]]), stub.tenors].append(row)
        rows = np.flatnonzero(usual)
        kind = attrgetter("floating", "benchmark")
        for (floating, index), chosen in legs.groups(kind, self.periods.leg[rows]):
            self._set(rows[chosen], floating, index)
        for (code, tenors), stubs in by_tenors.items():
            style = legs.styles[code]
            if style.floating:
                self._set(np.array(stubs), style.floating, style.benchmark, tenors, style.period)
        return rates

    def _set(
        self,
        rows: Ints,
        floating: Floating,
        index: Index | None,
        tenors: tuple[Tenor, ...] = (),
        adjustment: Adjustment = UNADJUSTED,
    ) -> None:
        rates = self.rates
        if index is None or (index.overnight and (floating.fixing_offset or 0) < 0):
            # Such an offset could mean a lookback, a shift or nothing, so the rate stays open.
            cause = f"{floating.option} with a fixing offset is not supported"
            cause = cause if index else f"the index {floating.option} is not known"
            rates.level[rows] = np.nan
            rates.missing.extend((row, cause) for row in rows)
            return
        if index.overnight:
            self.levels.compound(rows, index)
        else:
            assert floating.tenor
            span = InterpolationSpan(self.periods.start[rows], self.periods.end[rows], adjustment)
            self.levels.term(rows, floating, index, tenors or (floating.tenor,), span)
        if floating.multiplier != 1 or floating.rounding:
            rates.level[rows] *= float(floating.multiplier)
            known = rows[~rates.weight[:, rows].any(axis=0)]
            rates.weight[:, rows] *= float(floating.multiplier)
            rates.level[known] = round_rates(rates.level[known], *floating.rounding or CALCULATED)
