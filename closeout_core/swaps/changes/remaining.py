"""What is left of each trade after a day, described without any market data."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from closeout_core.swaps.calendars import Calendars, Holidays
from closeout_core.swaps.days import Floats, Ints, number
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import accrue, batches
from closeout_core.swaps.market import Market
from closeout_core.swaps.rates.fixings import Fixings
from closeout_core.swaps.rates.stubs import stub_rates
from closeout_core.swaps.schedule.payments import fee_day
from closeout_core.swaps.schedule.periods import stepped
from closeout_core.swaps.schedule.styles import Style
from closeout_core.swaps.trade import Leg, StubRate, Trade

START, END, PAID, FIXED_ON, CLOSING, ABOVE, BELOW = range(7)  # the columns of `LegLeft.dates`


class LegLeft(NamedTuple):
    """What is left of a leg, with a row for each period that is still to be paid."""

    leg: Leg
    style: Style
    dates: Ints
    notional: Floats  # where it is reset, that of the other leg, which it follows
    rate: Floats  # the fixed rate or the spread
    stated: Floats  # an amount that is agreed outright, or NaN
    stubs: dict[int, StubRate]  # by row: an agreed rate, or tenors of its own
    exchanges: list[tuple[date, Decimal]]  # positive when we receive; none where it is reset
    from_first: bool  # its first period is among the rows

    @property
    def setting(self) -> tuple[object, ...]:
        """How its rate is set, whatever the index is called. Empty on a fixed leg."""
        floating, benchmark = self.leg.floating, self.style.benchmark
        if not floating:
            return ()
        name = benchmark.curve(floating.tenor) if benchmark else floating.option
        return name, floating.multiplier, floating.rounding, self.style.in_arrears


class TradeLeft(NamedTuple):
    """What is left of a trade: the legs and fees that are still to be paid."""

    trade: Trade
    legs: list[LegLeft]  # those with anything left
    fees: list[tuple[date, str, Decimal]]


def remaining(trades: Sequence[Trade], day: date, holidays: Holidays | None) -> Iterator[TradeLeft]:
    """What is left of each trade after `day`. Raises PricingFaults for those with no schedule."""
    calendars, faults = Calendars(holidays), PricingFaultLog()
    fixings = Fixings(Market(), day, calendars)
    for batch in batches(trades):
        accruals = accrue(batch, fixings, [], faults, number(day))
        faults.refuse()
        legs, periods, rates = accruals.legs, accruals.periods, accruals.rates
        spans = periods.start, periods.end, periods.payment, rates.fixing_day, periods.closing
        dates = np.column_stack([*spans, accruals.above, accruals.below])
        notional, rate = stepped(legs, periods, "notional"), stepped(legs, periods, "rate") + 0.0
        bounds = periods.leg.searchsorted(np.arange(len(legs) + 1)).tolist()
        stubs: dict[int, dict[int, StubRate]] = defaultdict(dict)
        for row, stub in stub_rates(legs, periods).items():
            if stub.amount is None:
                n = int(periods.leg[row])
                stubs[n][row - bounds[n]] = stub
        first = 0
        for trade in batch:
            own = []
            for n in range(first, first := first + len(trade.legs)):
                leg, rows = legs.legs[n], slice(bounds[n], bounds[n + 1])
                exchanges = [each for each in accruals.exchanges.get(n, ()) if each[0] > day]
                if rows.start == rows.stop and not exchanges:
                    continue
                if leg.fx_reset:
                    notional[rows] = float(trade.constant_leg().notional)
                figures = dates[rows], notional[rows], rate[rows], rates.stated[rows]
                from_first = rows.start < rows.stop and bool(periods.first[rows.start])
                style = legs.styles[legs.style[n]]
                own.append(LegLeft(leg, style, *figures, stubs.get(n, {}), exchanges, from_first))
            fees = [(fee_day(fee, calendars), fee.currency, fee.amount) for fee in trade.fees]
            yield TradeLeft(trade, own, sorted(fee for fee in fees if fee[0] > day))
