"""Each period's rate, in a form that holds on any curve."""

from collections import defaultdict
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from swaps.days import Flags, Floats, Ints, to_date
from swaps.indices import Index
from swaps.rates.fixings import Fixings, round_rates
from swaps.rates.stubs import interpolated, shares, stub_rates
from swaps.schedule.legs import Legs
from swaps.schedule.periods import Periods, reset_and_fixing_days, stepped
from swaps.tenor import Tenor
from swaps.trade import UNADJUSTED, Adjustment, Floating, Rounding

CALCULATED = Rounding(7)  # Chapter II 1.10.1 (aa)


@dataclass(frozen=True, slots=True)
class Rates:
    """rate = level + the sum, over two parts, of weight × P(since) / P(until) on that part's curve.

    A rate that is known has no weights. Only a stub between two tenors has a second part.
    """

    level: Floats  # NaN where a fixing is missing
    spread: Floats  # on top of the rate; 0 on a fixed leg
    weight: Floats  # two rows
    curve: Ints  # two rows: places in the run's list of curve names
    since: Ints
    until: Ints
    fixing_day: Ints  # 0 where there is none
    stated: Floats  # an amount that is agreed outright, or NaN
    missing: list[tuple[int, str]]  # a row, and what it lacks
    notes: list[str]

    @property
    def projected(self) -> Flags:
        projected: Flags = (self.weight[0] != 0) | (self.weight[1] != 0)
        return projected


def set_rates(legs: Legs, periods: Periods, fixings: Fixings, curves: list[str]) -> Rates:
    """`curves` gains the name of each curve that a rate is projected on."""
    return _Setter(legs, periods, fixings, curves).run()


class _Setter:
    def __init__(self, legs: Legs, periods: Periods, fixings: Fixings, curves: list[str]) -> None:
        self.legs, self.periods, self.fixings, self.curves = legs, periods, fixings, curves
        size = len(periods)
        self.reset, fixing_day = reset_and_fixing_days(legs, periods)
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
        if index is None:
            rates.level[rows] = np.nan
            rates.missing.extend((row, f"the index {floating.option} is not known") for row in rows)
            return
        if index.overnight:
            self._compound(rows, index)
        else:
            span = self.periods.start[rows], self.periods.end[rows]
            weights = shares(tenors, *span, adjustment, self.legs.calendars) if tenors else []
            self._term(rows, floating, index, tenors, weights or [np.ones(len(rows))])
        if floating.multiplier != 1 or floating.rounding:
            rates.level[rows] *= float(floating.multiplier)
            known = rows[~rates.weight[:, rows].any(axis=0)]
            rates.weight[:, rows] *= float(floating.multiplier)
            rates.level[known] = round_rates(rates.level[known], *floating.rounding or CALCULATED)

    def _compound(self, rows: Ints, index: Index) -> None:
        rates, overnight = self.rates, self.fixings.overnight(index)
        start, end = self.periods.start[rows], self.periods.end[rows]
        known_until = np.clip(overnight.known_until, start, end)
        begun, interest = known_until > start, np.zeros(len(rows))
        interest[begun], gaps = overnight.interest(start[begun], known_until[begun])
        self._lack(rows[begun][gaps > 0], index.name, gaps[gaps > 0])
        per_year, done = index.basis / (end - start), known_until == end
        rates.level[rows[done]] = round_rates(interest[done] * per_year[done], index.decimals)
        rows, per_year, earned = rows[~done], per_year[~done], interest[~done]
        rates.level[rows] = np.where(np.isnan(earned), np.nan, -per_year)
        rates.weight[0, rows] = per_year * (1 + np.nan_to_num(earned))
        rates.since[rows] = known_until[~done]
        if len(rows):
            rates.curve[0, rows] = self._curve(index.name)

    def _term(
        self,
        rows: Ints,
        floating: Floating,
        index: Index,
        tenors: tuple[Tenor, ...],
        weights: list[Floats],
    ) -> None:
        rates, day = self.rates, self.rates.fixing_day[rows]
        own = index.curve(floating.tenor)
        names = [index.curve(tenor) for tenor in tenors] or [own]
        published = [self.fixings.published(name)[day] for name in names]
        rates.level[rows] = level = interpolated(weights, published)
        past = day < self.fixings.today
        for name, rate, weight in zip(names, published, weights, strict=True):
            lost = past & np.isnan(rate) & (weight != 0)
            self._lack(rows[lost], name, day[lost])
        ahead = np.isnan(level) & ~past
        if not len(rows := rows[ahead]):
            return
        if floating.reset_in_arrears:
            # Such a rate is for the period that follows its own.
            rates.until[rows] += self.reset[rows] - rates.since[rows]
            rates.since[rows] = self.reset[rows]
        per_year = index.basis / (rates.until[rows] - rates.since[rows])
        rates.level[rows] = -per_year
        market = self.fixings.market
        for part, (name, weight) in enumerate(zip(names, weights, strict=True)):
            # Few markets have a curve for every stub tenor.
            if name != own and name not in market.curves and name not in market.quotes:
                rates.notes.append(f"there is no curve {name}, so stubs are projected on {own}")
                name = own
            rates.curve[part, rows] = self._curve(name)
            rates.weight[part, rows] = weight[ahead] * per_year

    def _curve(self, name: str) -> int:
        if name not in self.curves:
            self.curves.append(name)
        return self.curves.index(name)

    def _lack(self, rows: Ints, name: str, days: Ints) -> None:
        for row, day in zip(rows.tolist(), days.tolist(), strict=True):
            self.rates.missing.append((row, f"the {name} fixing for {to_date(day)} is missing"))
