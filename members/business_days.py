"""Business Days, which are TARGET's. The calendars of `swaps` would load QuantLib."""

from datetime import date, timedelta
from functools import cache

import holidays


@cache
def _closed(year: int) -> frozenset[date]:
    return frozenset(holidays.financial_holidays("XECB", years=year))


def is_business_day(day: date) -> bool:
    return day.weekday() < 5 and day not in _closed(day.year)


def add_business_days(day: date, count: int) -> date:
    """The `count`-th Business Day after `day`; before it, if `count` is negative."""
    step = timedelta(days=1 if count > 0 else -1)
    for _ in range(abs(count)):
        day += step
        while not is_business_day(day):
            day += step
    return day
