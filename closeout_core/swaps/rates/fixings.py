"""Published rates as they stood on the as-of date, and daily compounding over them."""

from datetime import date

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import DAYS, Floats, Ints, number, to_date
from closeout_core.swaps.indices import Index
from closeout_core.swaps.market import Market, Series
from closeout_core.swaps.trade import Convention

CROSS_DECIMALS = 10  # of an exchange rate that is the ratio of two others


def round_rates(rates: Floats, decimals: int | Ints, direction: str = "Nearest") -> Floats:
    """The rates, rounded to so many decimals.

    Chapter II 1.10.1: a half goes away from zero. The nudge undoes binary representation.
    """
    scale = 10.0**decimals
    size, nudge = np.abs(rates) * scale, 1e-8
    if direction == "Up":
        whole = np.ceil(size - nudge)
    else:
        whole = np.floor(size + nudge + (0 if direction == "Down" else 0.5))
    rounded: Floats = np.copysign(whole, rates) / scale
    return rounded


class Overnight:
    """Compounds an index over any span in a few look-ups, from running sums of its logarithms."""

    def __init__(self, index: Index, published: Floats, calendars: Calendars, today: int) -> None:
        self.calendar = calendars.of((index.centre,))
        days = self.calendar.business_days
        self.daily = published[days] / index.basis
        growth = np.log1p(self.daily[:-1] * np.diff(days))
        self.gaps = np.flatnonzero(np.isnan(self.daily))
        self.running = np.append(0, np.cumsum(np.nan_to_num(growth), dtype=np.longdouble))
        # A day's rate is published the next morning, so the as-of date's own is never known.
        self.known_until = int(days[np.searchsorted(days, today)])

    def interest(self, start: Ints, end: Ints) -> tuple[Floats, Ints]:
        """The interest on 1 by 2.2.5 (4), and the first day whose rate is missing, or 0."""
        days = self.calendar.business_days
        first, last = self.calendar.rank[start], self.calendar.rank[end - 1]
        # Either end may fall between business days, so the two outer rates run for their own days.
        total = np.log1p(self.daily[first] * (np.minimum(days[first + 1], end) - start))
        inner = (self.running[last] - self.running[first + 1]).astype(np.float64)
        total += np.where(last > first, inner + np.log1p(self.daily[last] * (end - days[last])), 0)
        gap = self.gaps[np.searchsorted(self.gaps, first)]
        missing = np.where(gap <= last, days[gap], 0)
        return np.where(missing > 0, np.nan, np.expm1(total)), missing


class Fixings:
    """A market's index levels and exchange rates by day number, up to the as-of date."""

    def __init__(self, market: Market, as_of: date, calendars: Calendars) -> None:
        self.market, self.calendars, self.today = market, calendars, number(as_of)
        self._published: dict[str, Floats] = {}
        self._overnight: dict[str, Overnight] = {}

    def published(self, name: str) -> Floats:
        """An index's levels by day number, as fractions of one. NaN if missing or still ahead."""
        if name not in self._published:
            table = self._published[name] = self._as_given(name)
            if ceased := self.market.cessations.get(name):
                since = slice(number(ceased.day), self.today + 1)
                if ceased.successor:
                    table[since] = self.published(ceased.successor)[since] + ceased.spread / 100
                else:
                    table[since] = self.last_level(name, ceased.day)
        return self._published[name]

    def last_level(self, name: str, day: date) -> float:
        series = self.market.fixings.get(name)
        level = series.latest(min(day, to_date(self.today))) if series else None
        return np.nan if level is None else level / 100

    def exchange_rates(self, base: str, quote: str) -> Floats:
        """By day number, units of `quote` for one of `base`, or NaN.

        The ECB publishes nothing on TARGET's holidays, so there the day before stands in.
        """
        if (name := f"{base}/{quote}") not in self._published:
            above, below = (
                np.ones(DAYS) if own == "EUR" else self._by_day(self.market.fx.get(own))
                for own in (quote, base)
            )
            last_open = self.calendars.of(("EUTA",)).adjust(np.arange(DAYS), Convention.PRECEDING)
            with np.errstate(all="ignore"):
                crossed = (above / below).round(CROSS_DECIMALS)
            crossed[~np.isfinite(crossed) | (crossed <= 0)] = np.nan
            table = self._published[name] = np.where(np.isnan(crossed), crossed[last_open], crossed)
            table[self.today + 1 :] = np.nan
        return self._published[name]

    def _as_given(self, name: str) -> Floats:
        return self._by_day(self.market.fixings.get(name)) / 100

    def _by_day(self, series: Series | None) -> Floats:
        table = np.full(DAYS, np.nan)
        if series:
            days = series.dates.astype(np.int64)
            known = (days >= 0) & (days <= self.today)
            table[days[known]] = series.values[known]
        return table

    def overnight(self, index: Index) -> Overnight:
        if index.name not in self._overnight:
            published = self.published(index.name)
            self._overnight[index.name] = Overnight(index, published, self.calendars, self.today)
        return self._overnight[index.name]
