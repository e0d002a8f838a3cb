"""The price of a trade that changes hands, or ends early, between two settlements."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.market import Market
from closeout_core.swaps.settlement.days import cycles
from closeout_core.swaps.settlement.marks import Mark, mark
from closeout_core.swaps.trade import Trade


def handover_prices(
    trades: Sequence[Trade], market: Market, day: date, changed_on: date
) -> list[Decimal]:
    """Each trade's price on `day`, without the payments that the old holder still gets.

    Raises PricingFaults.
    """
    curves, faults, found = Curves(market, day), PricingFaultLog(), dict[int, Decimal]()
    with quiet_gc():
        for cycle, places in cycles(trades, curves.calendars, faults):
            book, kept = [trades[place] for place in places], cycle.kept_until(changed_on)
            marked = mark(book, cycle, curves, [kept] * len(book), faults)
            found.update(zip(places, (own.value for own in marked.marks), strict=False))
    faults.refuse()
    return [found[place] for place in range(len(trades))]


def last_prices(
    trades: Sequence[Trade], marks: Sequence[Mark], market: Market, changed_on: date
) -> list[Decimal]:
    """Each trade's handover price at its last settlement. Raises PricingFaults.

    That held back just those payments, unless a holiday or a late run has come in between.
    """
    prices, faults = [own.settled for own in marks], PricingFaultLog()
    for cycle, places in cycles(trades, Calendars(market.holidays), faults):
        for day in {marks[place].day for place in places}:
            if cycle.is_open(day) and cycle.kept_until(changed_on) == cycle.after(day, cycle.lag):
                continue
            late = [place for place in places if marks[place].day == day]
            again = handover_prices([trades[place] for place in late], market, day, changed_on)
            for place, price in zip(late, again, strict=True):
                prices[place] = price
    faults.refuse()
    return prices
