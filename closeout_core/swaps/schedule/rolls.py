"""Unadjusted calculation periods: regular ones counted from an anchor, and stubs at the ends."""

from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from closeout_core.swaps.days import (
    DAY_OF_MONTH,
    DAYS,
    MONTH,
    MONTH_LENGTH,
    MONTH_START,
    Flags,
    Ints,
    number,
    to_date,
    weekday,
)
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.styles import END_OF_MONTH, FROM_ANCHOR, IMM, WEEKDAYS, Style
from closeout_core.swaps.trade import Adjustment, Convention

# By month and roll. A day that the month lacks is its last; IMM is the third Wednesday.
ROLL_DATE = MONTH_START[:-1, None] + np.minimum(np.arange(32), MONTH_LENGTH[:, None]) - 1
ROLL_DATE[:, IMM] = MONTH_START[:-1] + (2 - weekday(MONTH_START[:-1])) % 7 + 14
ROLL_DATE = np.minimum(ROLL_DATE, DAYS - 1)


@dataclass(frozen=True, slots=True)
class Rolls:
    """The unadjusted periods of a batch, and where each leg's begin and end."""

    # By period, leg after leg.
    leg: Ints
    start: Ints
    end: Ints
    # By leg.
    first: Ints  # the row of its first period
    last: Ints
    opens: Ints  # the adjusted start of its first period
    closes: Ints  # the adjusted Termination Date
    forward: Flags  # counted from the front
    front_stub: Flags
    back_stub: Flags


class Grid:
    """For each leg, the dates a whole number of periods from its anchor."""

    def __init__(self, legs: Legs, anchor: Ints, roll: Ints) -> None:
        self.anchor, self.month = anchor, MONTH[anchor]
        self.months, self.days = legs.column(attrgetter("months")), legs.column(attrgetter("days"))
        self.roll = np.where(roll == FROM_ANCHOR, DAY_OF_MONTH[anchor], roll)
        self.canadian = legs.column(lambda style: style.terms.roll == "IMMCAD", bool)
        self.calendars = legs.calendars

    def at(self, steps: Ints, leg: Ints) -> Ints:
        month = self.month[leg] + steps * self.months[leg]
        dates: Ints = ROLL_DATE.take(32 * np.clip(month, 0, len(ROLL_DATE) - 1) + self.roll[leg])
        if self.canadian.any():
            earlier = self.calendars.of(("GBLO",)).advance(dates, -2)
            earlier = self.calendars.of(("CATO",)).adjust(earlier, Convention.PRECEDING)
            dates = np.where(self.canadian[leg], earlier, dates)
        if self.days.any():
            days = self.days[leg]
            dates = np.where(days > 0, np.clip(self.anchor[leg] + steps * days, 0, DAYS - 1), dates)
        return dates

    def steps_to(self, far: Ints) -> Ints:
        """Whole periods up to `far`, going by its month alone where periods are in months."""
        by_month = np.abs(MONTH[far] - self.month) // np.maximum(self.months, 1)
        by_day = np.abs(far - self.anchor) // np.maximum(self.days, 1)
        steps: Ints = np.select([self.months > 0, self.days > 0], [by_month, by_day])
        return steps


def roll_out(legs: Legs) -> Rolls:
    every = np.arange(len(legs))
    start, end = legs.effective.copy(), legs.termination
    front, back = start.copy(), end.copy()  # the span of the regular periods
    for n, leg in legs.special:
        start[n] = number(leg.first_period_start or leg.effective)
        front[n] = number(leg.first_regular_start) if leg.first_regular_start else start[n]
        back[n] = number(leg.last_regular_end or leg.termination)
    has_front, has_back = front > start, back < end

    def adjusted(days: Ints) -> Ints:
        return legs.adjust(days, attrgetter("period"), every)

    opens = legs.adjust(start, attrgetter("effective"), every)
    closes = legs.adjust(end, attrgetter("termination"), every)
    front_adjusted = np.where(has_front, adjusted(front), opens)
    back_adjusted = np.where(has_back, adjusted(back), closes)

    roll = legs.column(attrgetter("roll"))
    at_back = legs.column(attrgetter("stub_at_back"), bool)
    forward = ~has_back & (has_front | at_back | _only_front_on_roll(legs, roll, front, back))
    way = np.where(forward, 1, -1)
    anchor, far = np.where(forward, front, back), np.where(forward, back, front)
    anchor_adjusted = np.where(forward, front_adjusted, back_adjusted)
    far_adjusted = np.where(forward, back_adjusted, front_adjusted)
    grid = Grid(legs, anchor, roll)

    def coincide(rolled: Ints, day: Ints, day_adjusted: Ints) -> Flags:
        """Trades often state an end as the business day that its roll date stands for."""
        same: Flags = (rolled == day) | (adjusted(rolled) == day_adjusted)
        if (month_end := (roll == END_OF_MONTH) & (day < rolled)).any():
            same |= month_end & (legs.adjust(rolled, _preceding, every) <= day)
        return same

    # `count` is the number of roll dates strictly inside the regular span.
    count = grid.steps_to(far)
    count -= (count > 0) & (way * (far - grid.at(way * count, every)) <= 0)
    inner, outer = grid.at(way * count, every), grid.at(way * (count + 1), every)
    absorbed = (count > 0) & coincide(inner, far, far_adjusted)
    periodic = (grid.months > 0) | (grid.days > 0)
    odd_far = periodic & ~absorbed & ~coincide(outer, far, far_adjusted)
    odd_anchor = periodic & ~coincide(grid.at(0 * count, every), anchor, anchor_adjusted)
    merged = odd_far & legs.column(attrgetter("long_stub"), bool) & (at_back == forward)
    count -= absorbed | (merged & (count > 0))
    for bad in np.flatnonzero(odd_far & has_front & has_back & (front < back)):
        span = f"{to_date(front[bad])} to {to_date(back[bad])}"
        legs.refuse(bad, f"the regular periods, {span}, are not a whole number of periods")

    periods = count + 1 + has_front + has_back
    last = np.cumsum(periods) - 1
    first = last - periods + 1
    owner = np.repeat(every, periods)
    # Either way, the steps from the anchor rise by one from each period to the next.
    steps = np.arange(len(owner)) - (first + has_front + np.where(forward, -1, count))[owner]
    ends = grid.at(steps, owner)
    ends[first[has_front]] = front[has_front]
    ends[last[has_back] - 1] = back[has_back]
    ends[last] = end
    starts = np.roll(ends, 1)
    starts[first] = start
    front_stub = has_front | np.where(forward, odd_anchor, odd_far)
    back_stub = has_back | np.where(forward, odd_far, odd_anchor)
    return Rolls(owner, starts, ends, first, last, opens, closes, forward, front_stub, back_stub)


def _only_front_on_roll(legs: Legs, roll: Ints, front: Ints, back: Ints) -> Flags:
    """Whether only a leg's start falls on its roll day, so that periods are counted from there."""
    day = np.maximum(roll, 1)
    on_front, on_back = (ROLL_DATE[MONTH[end], day] == end for end in (front, back))
    free = legs.column(lambda style: style.terms.stub is None, bool)
    named = legs.column(lambda s: WEEKDAYS.index(s.terms.roll) if s.terms.roll in WEEKDAYS else -1)
    weekly = (weekday(front) == named) & (weekday(back) != named)
    only_front: Flags = weekly | (free & (roll > 0) & on_front & ~on_back)
    return only_front


def _preceding(style: Style) -> Adjustment:
    centres = style.period.centres or style.payment.adjustment.centres
    return Adjustment(Convention.PRECEDING, centres)
