"""What an index gives for a period: its fixings, its forward, or its successor's."""

from dataclasses import dataclass

import numpy as np

from closeout_core.swaps.days import EARLIEST, Flags, Floats, Ints, number, to_date
from closeout_core.swaps.indices import Index, published_index
from closeout_core.swaps.rates.fixings import Fixings, round_rates
from closeout_core.swaps.rates.stubs import InterpolationSpan, interpolated, shares
from closeout_core.swaps.rates.succession import neighbours
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Adjustment, Convention, Floating

# A compounded successor of a term rate is observed this much earlier than the period, as ISDA's
# fallback rates are, so that the amount is known before it is due.
OBSERVATION_SHIFT = -2


@dataclass(frozen=True, slots=True)
class Rates:
    """Each period's rate, as a known level and the forwards that a curve must supply.

    rate = level + the sum, over two parts, of weight × P(since) / P(until) on that part's curve.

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


class Levels:
    """Fills in rows of `rates`, whose `since` and `until` start out as the periods' own dates."""

    def __init__(self, rates: Rates, reset: Ints, fixings: Fixings, curves: list[str]) -> None:
        self.rates, self.reset, self.fixings, self.curves = rates, reset, fixings, curves

    def compound(self, rows: Ints, index: Index) -> None:
        """Fill in these rows with an overnight index, compounded over each period."""
        rates, overnight = self.rates, self.fixings.overnight(index)
        start, end = rates.since[rows], rates.until[rows]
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
        if not len(rows):
            return
        name, steady = self._in_force(rows, index.name)
        rates.weight[0, rows] *= (1 + steady / index.basis) ** (rates.until - rates.since)[rows]
        if name:
            rates.curve[0, rows] = self._curve(name)
        else:
            rates.level[rows] += rates.weight[0, rows]
            rates.weight[0, rows] = 0

    def _in_force(self, rows: Ints, name: str) -> tuple[str, float]:
        """The overnight index that stands for `name` today, if any, and what is added to it."""
        steady, left = 0.0, dict(self.fixings.market.cessations)
        while (ceased := left.pop(name, None)) and number(ceased.day) <= self.fixings.today:
            steady += ceased.spread / 100
            if not ceased.successor:
                steady += self.fixings.last_level(name, ceased.day)
                self._lack_last(rows, name, steady)
            name = ceased.successor
        return name, steady

    def term(
        self,
        rows: Ints,
        floating: Floating,
        index: Index,
        tenors: tuple[Tenor, ...],
        span: InterpolationSpan,
        passed: tuple[str, ...] = (),
    ) -> None:
        """Fill in these rows with a term rate.

        `tenors` are one, or a stub's two. `passed` are the indices that led to this one.
        """
        names, calendars = [index.curve(tenor) for tenor in tenors], self.fixings.calendars
        entries = [None if n in passed else self.fixings.market.cessations.get(n) for n in names]
        for place, entry in enumerate(entries):
            if entry and neighbours(entry):
                late = self.rates.fixing_day[rows] >= number(entry.day)
                wider = self._widened(index, tenors, place, neighbours(entry), span.only(late))
                self.term(rows[late], floating, index, *wider, passed)
                rows, span = rows[~late], span.only(~late)
        weights = shares(tenors, span, calendars)
        if len(ceased := [each for each in entries if each and not neighbours(each)]) == len(names):
            late = self.rates.fixing_day[rows] >= max(number(each.day) for each in ceased)
            added = self._succeed(rows[late], floating, index, names, span.only(late), passed)
            spreads = (own[late] * each for own, each in zip(weights, added, strict=True))
            self.rates.level[rows[late]] += sum(spreads)
            rows, weights = rows[~late], [own[~late] for own in weights]
        self._term(rows, floating, index, names, weights)

    def _widened(
        self,
        index: Index,
        tenors: tuple[Tenor, ...],
        place: int,
        around: tuple[Tenor, ...],
        span: InterpolationSpan,
    ) -> tuple[tuple[Tenor, ...], InterpolationSpan]:
        """What to interpolate between, and for how long, without the tenor at `place`."""
        if len(tenors) == 1:  # 1.8.2 (8)
            usual = Adjustment(Convention.MODIFIED_FOLLOWING, (index.centre,))
            return around, span._replace(adjustment=usual).lasting(
                tenors[0], self.fixings.calendars
            )
        other = tenors[1 - place]  # 1.8.2 (9): the next one on the same side takes its place.
        is_longer = tenors[place].after(EARLIEST) > other.after(EARLIEST)
        return (other, around[is_longer]), span

    def _succeed(
        self,
        rows: Ints,
        floating: Floating,
        index: Index,
        names: list[str],
        span: InterpolationSpan,
        passed: tuple[str, ...],
    ) -> list[float]:
        """1.8.2 (3). Sets the successor's rate, and gives what each of `names` adds to it."""
        rates, entries = self.rates, [self.fixings.market.cessations[name] for name in names]
        if not entries[0].successor:
            levels = [self.fixings.last_level(name, entries[0].day) for name in names]
            self._lack_last(rows, " or ".join(names), sum(levels))
            return levels
        new, maturity = published_index(entries[0].successor)
        if maturity:
            on_new = floating._replace(tenor=maturity)
            self.term(rows, on_new, new, (maturity,), span, (*passed, *names))
        else:
            calendar = self.fixings.overnight(new).calendar
            since = calendar.advance(rates.since[rows], OBSERVATION_SHIFT)
            until = calendar.advance(rates.until[rows], OBSERVATION_SHIFT)
            rates.since[rows], rates.until[rows] = since, np.maximum(until, since + 1)
            self.compound(rows, new)
        rates.level[rows] *= index.basis / new.basis
        rates.weight[:, rows] *= index.basis / new.basis
        return [entry.spread / 100 for entry in entries]

    def _term(
        self,
        rows: Ints,
        floating: Floating,
        index: Index,
        names: list[str],
        weights: list[Floats],
    ) -> None:
        rates, day = self.rates, self.rates.fixing_day[rows]
        own = index.curve(floating.tenor)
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

    def _lack_last(self, rows: Ints, name: str, level: float) -> None:
        if np.isnan(level):
            self.rates.missing.extend((row, f"the last level of {name} is missing") for row in rows)

    def _lack(self, rows: Ints, name: str, days: Ints) -> None:
        for row, day in zip(rows.tolist(), days.tolist(), strict=True):
            self.rates.missing.append((row, f"the {name} fixing for {to_date(day)} is missing"))
