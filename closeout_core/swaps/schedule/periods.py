"""The calculation periods of many legs: adjusted dates, day count fractions and scheduled terms."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from decimal import Decimal
from itertools import chain
from operator import attrgetter

import numpy as np

from closeout_core.bulk import once
from closeout_core.swaps.days import DAYS, Flags, Floats, Ints, numbers, to_date
from closeout_core.swaps.schedule.day_counts import ICMA, fractions, icma_stub
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.payments import closing_periods, payment_dates, shifted
from closeout_core.swaps.schedule.rolls import Rolls, roll_out
from closeout_core.swaps.trade import Adjustment, Convention, Leg, Step


@dataclass(frozen=True, slots=True)
class Periods:
    """The calculation periods of a batch, a row each: leg after leg, in date order."""

    leg: Ints
    start: Ints
    end: Ints
    payment: Ints
    rolled_start: Ints  # unadjusted
    first: Flags  # of its leg
    last: Flags
    closing: Flags  # the last period of its payment
    front_stub: Flags
    back_stub: Flags

    def __len__(self) -> int:
        return len(self.leg)

    def only(self, keep: Flags) -> "Periods":
        rows = np.flatnonzero(keep)
        return Periods(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def step_day(self) -> Ints:
        """Steps up to this day apply, whether the trade dates them adjusted or not."""
        return np.maximum(self.start, self.rolled_start)


def schedule(legs: Legs) -> Periods:
    rolls = roll_out(legs)
    leg = rolls.leg
    for bad in np.flatnonzero(rolls.opens >= rolls.closes):
        span = f"{to_date(rolls.opens[bad])} to {to_date(rolls.closes[bad])}"
        legs.refuse(bad, f"the term has no length once its dates are adjusted ({span})")
    end = legs.adjust(rolls.end, attrgetter("period"), leg)
    end = np.minimum(np.maximum(end, rolls.opens[leg]), rolls.closes[leg])
    end[rolls.last] = rolls.closes
    start = np.roll(end, 1)
    start[rolls.first] = rolls.opens
    closing = closing_periods(legs, rolls)
    front, back = _marks(rolls, rolls.first[rolls.front_stub], rolls.last[rolls.back_stub])
    rolled = rolls.start
    # Two roll dates can adjust to one day. The empty period between them is no period.
    if not (real := start < end).all():
        payment_number: Ints = (np.cumsum(closing) - closing)[real]
        closing = np.diff(payment_number, append=-1) != 0
        leg, start, end, rolled = leg[real], start[real], end[real], rolled[real]
        front, back = front[real], back[real]
    first, last = np.diff(leg, prepend=-1) != 0, np.diff(leg, append=-1) != 0
    payment = payment_dates(legs, leg, start, end, closing) if len(leg) else end
    return Periods(leg, start, end, payment, rolled, first, last, closing, front, back)


def _marks(rolls: Rolls, *rows: Ints) -> list[Flags]:
    marks = [np.zeros(len(rolls.leg), bool) for _ in rows]
    for mark, chosen in zip(marks, rows, strict=True):
        mark[chosen] = True
    return marks


def day_count_fractions(legs: Legs, periods: Periods) -> tuple[Ints, Ints]:
    """Each period's day count fraction, as numerators and denominators."""
    above, below = np.empty_like(periods.start), np.empty_like(periods.start)
    for name, rows in legs.groups(attrgetter("day_count"), periods.leg):
        if name != ICMA:
            span = periods.start[rows], periods.end[rows]
            above[rows], below[rows] = fractions(name, *span, periods.last[rows])
            continue
        months = legs.column(attrgetter("months"))[periods.leg]
        above[rows], below[rows] = months[rows], 12
        odd = periods.front_stub | periods.back_stub | (months == 0)
        for row in np.arange(len(periods))[rows][odd[rows]]:
            style = legs.styles[legs.style[periods.leg[row]]]
            start, end = to_date(periods.start[row]), to_date(periods.end[row])
            front = not periods.back_stub[row]
            exact = icma_stub(start, end, style.months or 12, front, style.period, legs.calendars)
            above[row], below[row] = exact.as_integer_ratio()
    return above, below


def _as_float(figure: Decimal | None) -> float:
    return np.nan if figure is None else float(figure)


def stepped(legs: Legs, periods: Periods, field: str) -> Floats:
    """Each period's `notional`, `rate` or `known_amount` by its schedule; NaN where it has none."""
    # A Decimal converts by way of its text, and a book repeats its rates and sizes.
    as_float = once(_as_float)
    initial = map(as_float, legs.field(field))
    values: Floats = np.fromiter(initial, float, len(legs))[periods.leg]
    read: Callable[[Leg], tuple[Step, ...]] = attrgetter(f"{field}_steps")
    scheduled = [(n, read(leg)) for n, leg in legs.special if read(leg)]
    if not scheduled:
        return values
    days, figures = zip(*chain.from_iterable(own for _, own in scheduled), strict=True)
    owner = np.repeat([n for n, _ in scheduled], [len(own) for _, own in scheduled])
    keys = owner * DAYS + np.clip(numbers(days), 0, DAYS - 1)
    rows = np.flatnonzero(np.bincount(owner, minlength=len(legs)).astype(bool)[periods.leg])
    leg = periods.leg[rows]
    found = np.searchsorted(keys, leg * DAYS + periods.step_day[rows], side="right") - 1
    begun = (found >= 0) & (owner[found] == leg)
    values[rows[begun]] = np.fromiter(map(as_float, figures), float)[found[begun]]
    return values


def reset_and_fixing_days(legs: Legs, periods: Periods) -> tuple[Ints, Ints]:
    """Each period's Reset Date and fixing day, which mean something only for a term rate."""
    leg = periods.leg
    stated = np.where(legs.column(attrgetter("in_arrears"), bool)[leg], periods.end, periods.start)
    reset = legs.adjust(stated, attrgetter("reset"), leg)
    # 2.2.5 (2): an adjustment never carries a Reset Date to its Payment Date.
    late = np.flatnonzero((reset > stated) & (reset >= periods.payment))
    late = late[~legs.column(attrgetter("in_advance"), bool)[leg[late]]]
    reset[late] = legs.adjust(
        stated[late], lambda s: Adjustment(Convention.PRECEDING, s.reset.centres), leg[late]
    )
    return reset, shifted(legs, reset, attrgetter("fixing"), leg)
