"""The dates of 3.3 and 3.4: the Capped Period, who is liable in it, and a leaver's release."""

import calendar
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from closeout_core.rulebook.house.rulebook import Rulebook

DAY = timedelta(days=1)


class Span(NamedTuple):
    """A run of days, with the first and the last both inside it."""

    first: date
    last: date


def capped_period(terminations: Iterable[date], rules: Rulebook) -> Span:
    """The period of these defaults, by the first one's rules. Each later one fell inside it."""
    days, limits = sorted(terminations), rules.periods
    # Counting from the eve makes the day of termination the first, if it is a Business Day.
    last = rules.calendar.add_business_days(days[-1] - DAY, limits.capped_business_days)
    return Span(days[0], min(last, _last_day_of_months(days[0], limits.capped_months)))


def _last_day_of_months(first: date, months: int) -> date:
    """The eve of the day with the same number; in a month without that day, its last."""
    year, month = divmod(first.year * 12 + first.month - 1 + months, 12)
    length = calendar.monthrange(year, month + 1)[1]
    if first.day > length:
        return date(year, month + 1, length)
    return date(year, month + 1, first.day) - DAY


def gone_before(day: date, left_on: date | None, settled_on: date | None) -> bool:
    """Whether a firm had both left and settled its last trade before this day."""
    return left_on is not None and settled_on is not None and max(left_on, settled_on) < day


def is_exempt(period: Span, left_on: date | None, settled_on: date | None) -> bool:
    """Whether a leaver is exempt from Further Contributions in this period: 3.3.1 (b)."""
    return gone_before(period.first, left_on, settled_on)


def must_replenish(period: Span, left_on: date | None, settled_on: date | None) -> bool:
    """Whether a firm had not yet gone by the end of the period, and so replenishes: 3.3.2."""
    return not gone_before(period.last + DAY, left_on, settled_on)


def release_day(left_on: date, settled_on: date, periods: Iterable[Span], rules: Rulebook) -> date:
    """The first day on which a leaver's contribution is released, 3.4.2."""
    waited = settled_on + rules.periods.release_days * DAY
    return max(left_on, waited, *(span.last + DAY for span in periods if span.first <= left_on))
