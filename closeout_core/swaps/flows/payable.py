"""The day on which an amount that is due can be paid: 2.2.1 (4), or 4.2.1 (6) in two currencies."""

from datetime import date

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.indices import Index
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.trade import Trade

TARGET = ("EUTA",)
POSTPONED_SINCE = date(2026, 7, 6)  # The text before it has no such rule.
SAME_DAY = ("CHF-SARON",)  # 2.2.5 (1): the other overnight rates are fixed on the day after.


def payable_on(trade: Trade, day: date, calendars: Calendars) -> date:
    centres = pair_centres(trade.currencies) if trade.cross_currency else TARGET
    return calendars.advance(day, 0, centres)


def is_postponed(
    index: Index, fixed_on: date | None, end: date, paid: date, calendars: Calendars
) -> bool:
    """Whether a period's rate is fixed while TARGET is closed, and payable as soon as it opens."""
    if index.overnight:
        last = calendars.advance(end, -1, (index.centre,))
        fixed_on = last if index.name in SAME_DAY else calendars.advance(last, 1, (index.centre,))
    if fixed_on is None or paid < POSTPONED_SINCE:
        return False
    opens = calendars.advance(fixed_on, 0, TARGET)
    return fixed_on < opens == calendars.advance(paid, 0, TARGET)


def postponed(payable: date, calendars: Calendars) -> date:
    """The day to which a payment is postponed: the next on which TARGET and New York are open."""
    return calendars.advance(payable, 1, (*TARGET, "USNY"))
