"""Which calculation periods are paid together, and when."""

from collections.abc import Callable
from datetime import date
from operator import attrgetter

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import Flags, Ints, number
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.rolls import Rolls
from closeout_core.swaps.schedule.styles import Shift, Style, fee_adjustment
from closeout_core.swaps.trade import Fee

# A stated payment date may already be adjusted or lagged, so it need only be near a period date.
NEAR_DAYS = 10


def fee_day(fee: Fee, calendars: Calendars) -> date:
    return calendars.adjust(fee.day, fee_adjustment(fee))


def shifted(legs: Legs, days: Ints, read: Callable[[Style], Shift | None], leg: Ints) -> Ints:
    moved = days.copy()
    for shift, rows in legs.groups(read, leg):
        if shift and shift.business:
            calendar = legs.calendars.of(shift.adjustment.centres)
            moved[rows] = calendar.advance(days[rows], shift.days)
        elif shift:
            moved[rows] = legs.calendars.adjust_all(days[rows] + shift.days, shift.adjustment)
    return moved


def closing_periods(legs: Legs, rolls: Rolls) -> Flags:
    """Marks the last period of each payment. Payments are counted from the same end as periods."""
    size = legs.column(attrgetter("periods_per_payment"))
    closing = np.ones(len(rolls.leg), bool)
    if len(rows := np.flatnonzero((size != 1)[rolls.leg])):
        leg = rolls.leg[rows]
        anchor = np.where(
            rolls.forward, rolls.first + rolls.front_stub - 1, rolls.last - rolls.back_stub
        )
        closing[rows] = (size[leg] > 0) & ((rows - anchor[leg]) % np.maximum(size[leg], 1) == 0)
    for n, terms in legs.special:
        if size[n] and (terms.first_payment or terms.last_regular_payment):
            own = slice(rolls.first[n], rolls.last[n] + 1)
            stated = (terms.first_payment, terms.last_regular_payment)
            try:
                due = rolls.start[own] if terms.terms.pay_in_advance else rolls.end[own]
                closing[own] = _as_stated(due, *stated, size[n], terms.terms.pay_in_advance)
            except ValueError as error:
                legs.refuse(n, str(error))
            if terms.fx_reset and not closing[own][:-1].all():
                legs.refuse(n, "a leg with a reset notional must pay each period on its own")
    closing[rolls.last] = True
    return closing


def _as_stated(due: Ints, first: date | None, last: date | None, size: int, early: bool) -> Flags:
    def row_of(day: date) -> int:
        distance = np.abs(due - number(day))
        if distance.min() > NEAR_DAYS:
            raise ValueError(f"the stated payment date {day} matches no calculation period")
        return int(distance.argmin()) + (size - 1 if early else 0)

    rows = np.arange(len(due))
    low, high = row_of(first) if first else 0, row_of(last) if last else len(due)
    closing: Flags = (
        (rows >= low) & (rows <= high) & ((rows - (low if first else high)) % size == 0)
    )
    return closing


def payment_dates(legs: Legs, leg: Ints, start: Ints, end: Ints, closing: Flags) -> Ints:
    """For each period, the day of the payment that it belongs to."""
    last = np.flatnonzero(closing)
    owner, due = leg[last], end[last]
    if (early := legs.column(attrgetter("in_advance"), bool)).any():
        due = np.where(early[owner], start[np.append(0, last[:-1] + 1)], due)
    paid = shifted(legs, due, attrgetter("payment"), owner)
    for n, terms in legs.special:
        if terms.payment_date:
            low, high = np.searchsorted(owner, (n, n + 1))
            if high - low > 1:
                legs.refuse(n, "a leg with several payments cannot state a single payment date")
            adjustment = legs.styles[legs.style[n]].payment.adjustment
            paid[low:high] = number(legs.calendars.adjust(terms.payment_date, adjustment))
    return paid if len(last) == len(leg) else np.repeat(paid, np.diff(last, prepend=-1))
