"""A market's curves on the as-of date and before it, each built when it is first asked for."""

from dataclasses import dataclass, replace
from datetime import date
from functools import reduce

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.curves.bootstrap import Bootstrap
from closeout_core.swaps.curves.curve import Curve
from closeout_core.swaps.curves.foreign import BASIS, Spot, basis_name, is_pair, pair_name
from closeout_core.swaps.days import EARLIEST, LATEST, Floats, Ints, number, to_date
from closeout_core.swaps.faults import PricingFault, PricingFaults
from closeout_core.swaps.indices import OVERNIGHT, find_curve
from closeout_core.swaps.market import History, Market
from closeout_core.swaps.rates.fixings import Fixings
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import VARIABLE_CURRENCY, Adjustment, Convention

LONGEST_TENOR_DAYS = 100 * 366


@dataclass(frozen=True, slots=True)
class _Source:
    """A curve as it stands today, with the rows that its history is worked out from."""

    curve: Curve
    days: Ints  # those with a row, up to today
    rows: Floats  # zero rates or quotes on the curve's pillars, as fractions of one
    bootstrap: Bootstrap | None = None
    discount: str = ""  # the other curve that its quotes are discounted on


class Curves:
    """A market as it stood on one day: its curves, fixings and calendars.

    Where a curve cannot be had, its methods raise ValueError with the reason.
    """

    def __init__(self, market: Market, as_of: date) -> None:
        if not EARLIEST <= as_of <= LATEST:
            span = f"{EARLIEST.year} to {LATEST.year}"
            raise PricingFaults(
                [PricingFault(f"the as-of date {as_of} is outside the years {span}")]
            )
        self.market, self.as_of = market, as_of
        self.calendars = Calendars(market.holidays)
        self.fixings = Fixings(market, as_of, self.calendars)
        self.notes: dict[str, None] = {}
        self._sources: dict[str, _Source] = {}
        self._worth: dict[tuple[str, str], Floats] = {}

    def today(self, name: str) -> Curve:
        return self._source(name).curve

    def overnight(self, currency: str) -> str:
        """The curve that a currency is discounted on; empty if it has none."""
        name, since = OVERNIGHT.get(currency, ""), date.min
        while (switch := self.market.switches.get(name)) and since < switch.day <= self.as_of:
            name, since = switch.successor, switch.day
        return name

    def worth(self, currency: str, valued_in: str) -> Floats:
        """By day number, what one unit of `currency` paid on that day is worth today."""
        if (key := (currency, valued_in)) not in self._worth:
            factors = (self.today(name).factors for name in self.discounting(*key))
            self._worth[key] = reduce(np.multiply, factors)
        return self._worth[key]

    def discounting(self, currency: str, valued_in: str) -> tuple[str, ...]:
        """The names of the curves whose factors multiply to `worth`."""
        if not (own := self.overnight(currency)):
            raise ValueError(f"no discount curve is defined for {currency}")
        return (own,) if currency == valued_in else (own, basis_name(currency), pair_name(currency))

    def days(self, name: str) -> Ints:
        """The days of its history, today included."""
        return self._source(name).days

    def history(self, name: str, days: Ints) -> Floats:
        """Zero rates on today's pillars, a row a day. An empty cell is NaN."""
        source = self._source(name)
        rows = source.rows[source.days.searchsorted(days)]
        if not source.bootstrap:
            return rows
        discount = None
        if source.discount:
            other = self.today(source.discount)
            discount = other.zero + other.filled(self.history(other.name, days) - other.zero)
        latest = source.rows[-1]
        zero = source.bootstrap.solve(latest + source.curve.filled(rows - latest), discount)
        _require_solved(name, zero, days)
        return np.where(np.isnan(rows), np.nan, zero)

    def _source(self, name: str) -> _Source:
        if name not in self._sources:
            if name in self.market.curves and name in self.market.quotes:
                raise ValueError(f"the curve {name} is given both as zero rates and as quotes")
            if is_pair(name):
                self._sources[name] = self._spot(name)
            elif name in self.market.curves:
                self._sources[name] = self._read(name, self.market.curves[name])
            elif name in self.market.quotes:
                self._sources[name] = self._solve(self._read(name, self.market.quotes[name]))
            else:
                raise ValueError(f"the curve {name} is missing")
        return self._sources[name]

    def _read(self, name: str, history: History) -> _Source:
        today, days = self.fixings.today, history.dates.astype(np.int64)
        kept = (days <= today) & ~np.isnan(history.rates).all(axis=1)
        days, rates = days[kept], history.rates[kept] / 100
        self._require_current(name, days)
        columns: dict[int, int] = {}
        for column, tenor in enumerate(history.tenors):
            if np.isnan(rates[-1, column]):
                self.notes[f"{name} has no {tenor} rate on {to_date(days[-1])}"] = None
            elif columns.setdefault(self._pillar(name, tenor), column) != column:
                self.notes[f"{name}: {tenor} is left out, as it ends with another tenor"] = None
        pillars, order = map(list, zip(*sorted(columns.items()), strict=True))
        rows = rates[:, order]
        tenors = tuple(history.tenors[column] for column in order)
        kept = np.isfinite(rows).sum(axis=1) > 0
        return _Source(
            Curve(name, today, tenors, np.array(pillars), rows[-1]), days[kept], rows[kept]
        )

    def _spot(self, name: str) -> _Source:
        today, rates = self.fixings.today, self.fixings.exchange_rates(*name.split("/"))
        if np.isnan(rates[today]):
            raise ValueError(f"the {name} rate for {self.as_of} is missing")
        days = np.flatnonzero(~np.isnan(rates) & self.calendars.of(("EUTA",)).is_open)
        spot = Spot(name, today, (), np.ones(1, np.int64), np.log(rates[[today]]))
        return _Source(spot, days, np.log(rates[days, None]))

    def _pillar(self, name: str, tenor: Tenor) -> int:
        if not 0 < 30 * tenor.months + tenor.days <= LONGEST_TENOR_DAYS:
            raise ValueError(f"the curve {name} has the tenor {tenor}; tenors run from 1D to 100Y")
        return (tenor.after(self.as_of) - self.as_of).days

    def _require_current(self, name: str, days: Ints) -> None:
        """Nothing is quoted on a holiday, so there the last business day's row will do."""
        if len(days) and days[-1] == self.fixings.today:
            return
        found = find_curve(name)
        centres: tuple[str, ...] = (found[0].centre,) if found else ()
        if BASIS.fullmatch(name):
            centres = pair_centres((name[:3], VARIABLE_CURRENCY))
        last_open = self.calendars.adjust(self.as_of, Adjustment(Convention.PRECEDING, centres))
        if len(days) and days[-1] >= number(last_open):
            self.notes[f"{self.as_of} is a holiday for {name}; {to_date(days[-1])} stands in"] = (
                None
            )
            return
        latest = f" (the last before it is for {to_date(days[-1])})" if len(days) else ""
        raise ValueError(f"the curve {name} has no row for {self.as_of}{latest}")

    def _solve(self, quoted: _Source) -> _Source:
        name = quoted.curve.name
        overnight = self.overnight(name[:3]) or name
        other = None if overnight == name else self.today(overnight)
        bootstrap = Bootstrap(quoted.curve, other, self.fixings)
        zero = bootstrap.solve(quoted.rows[-1:], other.zero[None] if other else None, True)
        _require_solved(name, zero, quoted.days[-1:])
        curve = replace(quoted.curve, zero=zero[0])
        if not other:
            return _Source(curve, quoted.days, quoted.rows, bootstrap)
        shared = np.isin(quoted.days, self.days(overnight))
        return _Source(curve, quoted.days[shared], quoted.rows[shared], bootstrap, overnight)


def _require_solved(name: str, zero: Floats, days: Ints) -> None:
    if len(failed := days[np.isnan(zero).any(axis=1)]):
        raise ValueError(f"no curve fits the {name} quotes of {to_date(failed[-1])}")
