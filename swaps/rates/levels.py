"""What an index gives for a period: its fixings, its forward, or its successor's."""

from dataclasses import dataclass

import numpy as np

from swaps.days import Flags, Floats, Ints, number, to_date
from swaps.indices import Index, published_index
from swaps.rates.fixings import Fixings, round_rates
from swaps.rates.stubs import interpolated
from swaps.tenor import Tenor
from swaps.trade import Floating

# A compounded successor of a term rate is observed this much earlier than the period, as ISDA's
# fallback rates are, so that the amount is known before it is due.
OBSERVATION_SHIFT = -2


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


class Levels:
    """Fills in rows of `rates`, whose `since` and `until` start out as the periods' own dates."""

    def __init__(self, rates: Rates, reset: Ints, fixings: Fixings, curves: list[str]) -> None:
        self.rates, self.reset, self.fixings, self.curves = rates, reset, fixings, curves

    def compound(self, rows: Ints, index: Index) -> None:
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
        ceased = self.fixings.market.cessations.get(index.name)
        if not len(rows):
            return
        if not ceased or ceased.day > to_date(self.fixings.today):
            rates.curve[0, rows] = self._curve(index.name)
            return
        steady = ceased.spread / 100
        if not ceased.successor:
            steady = self.fixings.last_level(index.name, ceased.day)
            self._lack_last(rows, index.name, steady)
        rates.weight[0, rows] *= (1 + steady / index.basis) ** (rates.until - rates.since)[rows]
        if ceased.successor:
            rates.curve[0, rows] = self._curve(ceased.successor)
        else:
            rates.level[rows] += rates.weight[0, rows]
            rates.weight[0, rows] = 0

    def term(
        self,
        rows: Ints,
        floating: Floating,
        index: Index,
        tenors: tuple[Tenor, ...],
        weights: list[Floats],
    ) -> None:
        """`tenors` are a stub's own, with a weight each."""
        names = [index.curve(tenor) for tenor in tenors or (floating.tenor,)]
        cessations = self.fixings.market.cessations
        if all(name in cessations for name in names):
            late = self.rates.fixing_day[rows] >= max(number(cessations[n].day) for n in names)
            self._succeed(rows[late], floating, index, names, [own[late] for own in weights])
            rows, weights = rows[~late], [own[~late] for own in weights]
        self._term(rows, floating, index, tenors, weights)

    def _succeed(
        self, rows: Ints, floating: Floating, index: Index, names: list[str], weights: list[Floats]
    ) -> None:
        """1.8.2 (3). A stub between two tenors takes the spread between theirs."""
        rates, entries = self.rates, [self.fixings.market.cessations[name] for name in names]
        if not entries[0].successor:
            added = [self.fixings.last_level(name, entries[0].day) for name in names]
            self._lack_last(rows, " or ".join(names), sum(added))
        else:
            added = [entry.spread / 100 for entry in entries]
            new, maturity = published_index(entries[0].successor)
            if new.overnight:
                calendar = self.fixings.overnight(new).calendar
                since = calendar.advance(rates.since[rows], OBSERVATION_SHIFT)
                until = calendar.advance(rates.until[rows], OBSERVATION_SHIFT)
                rates.since[rows], rates.until[rows] = since, np.maximum(until, since + 1)
                self.compound(rows, new)
            else:
                self._term(rows, floating._replace(tenor=maturity), new, (), [np.ones(len(rows))])
            rates.level[rows] *= index.basis / new.basis
            rates.weight[:, rows] *= index.basis / new.basis
        rates.level[rows] += sum(w * each for w, each in zip(weights, added, strict=True))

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

    def _lack_last(self, rows: Ints, name: str, level: float) -> None:
        if np.isnan(level):
            self.rates.missing.extend((row, f"the last level of {name} is missing") for row in rows)

    def _lack(self, rows: Ints, name: str, days: Ints) -> None:
        for row, day in zip(rows.tolist(), days.tolist(), strict=True):
            self.rates.missing.append((row, f"the {name} fixing for {to_date(day)} is missing"))
