"""Everything that the amounts of a batch of trades rest on, as columns with a row a period."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

import numpy as np

from closeout_core.swaps.calendars import Calendars, Holidays
from closeout_core.swaps.days import DAYS, Floats, Ints
from closeout_core.swaps.faults import PricingFault, PricingFaultLog
from closeout_core.swaps.flows.resets import Resets, resets_of
from closeout_core.swaps.rates.fixings import Fixings
from closeout_core.swaps.rates.levels import Rates
from closeout_core.swaps.rates.period_rates import set_rates
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.periods import Periods, day_count_fractions, schedule, stepped
from closeout_core.swaps.trade import Leg, Trade

# Enough trades to repay the work on each of their styles, and few enough to keep memory low.
BATCH = 8000


@dataclass(frozen=True, slots=True)
class Accruals:
    """A batch's periods with their rates, notionals and day count fractions."""

    legs: Legs
    periods: Periods
    rates: Rates
    sign: Floats  # -1 where we pay
    notional: Floats
    above: Ints  # the day count fraction is above / below
    below: Ints
    discounted_by: dict[int, int]  # under FRA Discounting, the row whose rate discounts each row
    exchanges: dict[int, list[tuple[date, Decimal]]]  # by leg; positive when we receive
    resets: list[Resets]  # of the legs whose notional is reset, with their exchanges

    @property
    def trade(self) -> Ints:
        return self.legs.trade[self.periods.leg]


def batches(trades: Sequence[Trade]) -> Iterator[Sequence[Trade]]:
    return (trades[start : start + BATCH] for start in range(0, len(trades), BATCH))


def faults(trades: Sequence[Trade], holidays: Holidays | None = None) -> list[PricingFault]:
    """Why trades have no schedule, whatever the market."""
    log, calendars = PricingFaultLog(), Calendars(holidays)
    for batch in batches(trades):
        legs = Legs(batch, calendars, log)
        _discounting(legs, schedule(legs))
    return log.found()


def accrue(
    trades: Sequence[Trade],
    fixings: Fixings,
    curves: list[str],
    log: PricingFaultLog,
    after: int = 0,
    until: int = DAYS,
) -> Accruals:
    """The periods paid after one day and up to another. A trade with no schedule is a fault."""
    legs = Legs(trades, fixings.calendars, log)
    periods = schedule(legs)
    exchanges = {n: _exchanges(legs, periods, n) for n, leg in legs.special if leg.exchanges}
    keep = (periods.payment > after) & (periods.payment <= until)
    if legs.refused:
        keep &= ~np.isin(periods.leg, legs.refused)
    kept = np.flatnonzero(keep)
    resets = [
        resets_of(legs, periods, n, kept, (after, until), fixings)
        for n, leg in legs.special
        if leg.fx_reset and n not in legs.refused
    ]
    periods = periods.only(keep)
    rates, notional = set_rates(legs, periods, fixings, curves), stepped(legs, periods, "notional")
    for own in resets:
        notional[own.rows[own.rows >= 0]] = own.size[own.rows >= 0]
    pays = np.array(legs.field("pay"), bool)
    return Accruals(
        legs,
        periods,
        rates,
        np.where(pays, -1.0, 1.0)[periods.leg],
        notional,
        *day_count_fractions(legs, periods),
        _discounting(legs, periods),
        exchanges,
        resets,
    )


def _discounting(legs: Legs, periods: Periods) -> dict[int, int]:
    """For each row of an FRA, the floating row whose rate discounts it."""
    rows = np.flatnonzero(legs.column(lambda s: s.terms.fra_discounting, bool)[periods.leg])
    owners = periods.leg[rows]
    found = list(zip(rows.tolist(), owners.tolist(), legs.trade[owners].tolist(), strict=True))
    floating = {trade: row for row, n, trade in found if legs.legs[n].floating}
    sources = {}
    for row, n, trade in found:
        source = row if legs.legs[n].floating else floating.get(trade)
        if source is None:
            legs.refuse(n, "FRA Discounting on a fixed leg needs a floating leg that has it too")
        else:
            sources[row] = source
    return sources


def _exchanges(legs: Legs, periods: Periods, n: int) -> list[tuple[date, Decimal]]:
    """A leg's exchanges of notional, positive when we receive.

    Whoever pays the interest receives the notional, and pays it back.
    """
    leg: Leg = legs.legs[n]
    low, high = periods.leg.searchsorted((n, n + 1))
    if low == high or not leg.exchanges or leg.fx_reset:
        return []
    ours = 1 if leg.pay else -1
    steps = [step for step in leg.notional_steps if step.start < leg.termination]
    levels = [leg.notional, *(step.value for step in steps)]
    due = [(leg.effective, ours * leg.notional)] if leg.exchanges.initial else []
    if leg.exchanges.intermediate:
        changes = (later - earlier for earlier, later in pairwise(levels))
        due += [(step.start, ours * change) for step, change in zip(steps, changes, strict=True)]
    if leg.exchanges.final:
        due.append((leg.termination, -ours * levels[-1]))
    adjustment = legs.styles[legs.style[n]].payment.adjustment
    return [(legs.calendars.adjust(day, adjustment), amount) for day, amount in due]
