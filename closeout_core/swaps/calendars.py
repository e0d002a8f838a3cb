"""Business days and their conventions, for one date or for arrays of day numbers."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import lru_cache

import numpy as np

from closeout_core.centres import CENTRES, holidays_of
from closeout_core.swaps.days import DAYS, MONTH, Flags, Ints, number, numbers, to_date, weekday
from closeout_core.swaps.trade import Adjustment, Convention

__all__ = ["CENTRES", "Calendar", "Calendars", "Holidays"]

Holidays = Mapping[str, frozenset[date]]


class Calendar:
    """The days on which some centres are all open."""

    def __init__(self, closed: Iterable[date]) -> None:
        self.is_open: Flags = weekday(np.arange(DAYS)) < 5
        holidays = numbers(closed)
        self.is_open[holidays[(holidays >= 0) & (holidays < DAYS)]] = False
        self.business_days: Ints = np.flatnonzero(self.is_open)
        # For each day, the place in `business_days` of the last one on or before it.
        self.rank: Ints = np.cumsum(self.is_open) - 1
        self._adjusted: dict[Convention, Ints] = {}

    def adjust(self, days: Ints, convention: Convention) -> Ints:
        if convention not in self._adjusted:
            self._adjusted[convention] = self._table(convention)
        return self._adjusted[convention][days]

    def advance(self, days: Ints, count: int) -> Ints:
        """Each day moved by `count` business days, which is negative to go back.

        From a holiday, the nearest business day in that direction counts as the first.
        """
        rank = self.rank[days] if count > 0 else self.rank[days] + ~self.is_open[days]
        return self.business_days.take(rank + count, mode="clip")

    def _table(self, convention: Convention) -> Ints:
        if convention is Convention.NONE:
            return np.arange(DAYS)
        preceding = self.business_days.take(self.rank, mode="clip")
        following = self.business_days.take(self.rank + ~self.is_open, mode="clip")
        if convention is Convention.MODIFIED_FOLLOWING:
            return np.where(MONTH[following] == MONTH, following, preceding)
        if convention is Convention.MODIFIED_PRECEDING:
            return np.where(MONTH[preceding] == MONTH, preceding, following)
        return following if convention is Convention.FOLLOWING else preceding


@lru_cache(maxsize=48)
def _joint(centres: frozenset[str], extra: frozenset[date]) -> Calendar:
    return Calendar(extra.union(*(holidays_of(code) for code in centres if code in CENTRES)))


class Calendars:
    """The built-in calendars with a market's extra holidays, which may also add a centre."""

    def __init__(self, extra: Holidays | None = None) -> None:
        self.extra = extra or {}

    def require(self, centres: Iterable[str]) -> None:
        for code in centres:
            if code not in CENTRES and code not in self.extra:
                raise ValueError(f"the holidays of the centre {code} are not known")

    def of(self, centres: tuple[str, ...]) -> Calendar:
        self.require(centres)
        extra = frozenset(day for code in centres for day in self.extra.get(code, ()))
        return _joint(frozenset(centres), extra)

    def adjust_all(self, days: Ints, adjustment: Adjustment) -> Ints:
        if adjustment.convention is Convention.NONE:
            return days
        return self.of(adjustment.centres).adjust(days, adjustment.convention)

    def is_business_day(self, day: date, centres: tuple[str, ...]) -> bool:
        return bool(self.of(centres).is_open[_one(day)][0])

    def adjust(self, day: date, adjustment: Adjustment) -> date:
        return to_date(self.adjust_all(_one(day), adjustment)[0])

    def advance(self, day: date, count: int, centres: tuple[str, ...]) -> date:
        """So many business days later, or earlier. With 0, a holiday moves to the next open day."""
        return to_date(self.of(centres).advance(_one(day), count)[0])


def _one(day: date) -> Ints:
    if not 0 <= number(day) < DAYS:
        raise ValueError(f"{day} is outside the calendars, which run from 1970 to 2199")
    return np.array([number(day)])
