"""Where a trade stands at a day's end: its price, less the payments about to be made."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from closeout_core.bulk import quiet_gc
from closeout_core.money import from_minor
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.due import Due, falling_due
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk.exposure import Exposure
from closeout_core.swaps.risk.measures import money
from closeout_core.swaps.risk.valuation import by_currency
from closeout_core.swaps.settlement.days import Cycle
from closeout_core.swaps.trade import Trade


class Mark(NamedTuple):
    """A trade's price at a day's end, with all else that the next settlement needs to know."""

    day: date
    value: Decimal  # the daily evaluation price
    held_back: Decimal  # the payments that have been subtracted, and not yet added again
    discounted: Decimal  # the same payments, discounted to `day`
    owed_after: date  # what fell due up to here has been paid, or is not owed

    @classmethod
    def nothing(cls, day: date, currency: str, owed_after: date) -> "Mark":
        zero = from_minor(0, currency)
        return cls(day, zero, zero, zero, owed_after)

    @property
    def settled(self) -> Decimal:
        """The sum of the trade's Variation Settlement Amounts so far."""
        return self.value - self.held_back

    @property
    def ex_cash_flows(self) -> Decimal:
        """MtM_exCF, on which Price Alignment is paid."""
        return self.value - self.discounted


class Marked(NamedTuple):
    """The marks of some trades on one day, with their payments."""

    marks: list[Mark]
    due: dict[int, list[Due]]  # by place: all that is owed, up to the last day that is held back
    running: list[bool]  # the trade has payments after the day


def evaluation_prices(trades: Sequence[Trade], market: Market, day: date) -> list[Decimal]:
    """Each trade's daily evaluation price, by 2.1.6 (1). Raises PricingFaults."""
    curves, faults = Curves(market, day), PricingFaultLog()
    with quiet_gc():
        own = {
            currency: iter(_priced(book, currency, curves, faults)[0])
            for currency, book in by_currency(trades).items()
        }
        faults.refuse()
        return [next(own[trade.currency]) for trade in trades]


def mark(
    trades: Sequence[Trade],
    cycle: Cycle,
    curves: Curves,
    owed_after: list[date],
    faults: PricingFaultLog,
) -> Marked:
    """Mark the trades of one cycle. The result means nothing if it has added to `faults`."""
    day, currency, zero = curves.as_of, cycle.currency, from_minor(0, cycle.currency)
    values, running = _priced(trades, currency, curves, faults)
    if faults.found():
        return Marked([], {}, [])
    after = [min(own, day) for own in owed_after]
    until = max([cycle.after(day, cycle.lag), *owed_after])
    due = falling_due(trades, curves, after, until, faults)
    marks = [
        Mark(day, value, zero, zero, max(own, day))
        for value, own in zip(values, owed_after, strict=True)
    ]

    def worth(payments: list[Due]) -> float:
        return sum(
            float(each.amount) * curves.worth(each.currency, currency)[number(each.day)]
            for each in payments
        )

    for place, payments in due.items():
        due[place] = [each for each in payments if each.day > owed_after[place]]
        if ahead := [each for each in due[place] if each.day > day]:
            [discounted] = money(np.array([worth(ahead)]), currency)
            # 4.2.1 (5) discounts the correction terms of a cross-currency swap; 2.2.1 does not.
            held_back = discounted if cycle.other else sum(each.amount for each in ahead) + zero
            marks[place] = marks[place]._replace(held_back=held_back, discounted=discounted)
        if waived := [each for each in payments if each.day <= owed_after[place]]:
            [left_out] = money(np.array([worth(waived)]), currency)
            marks[place] = marks[place]._replace(value=values[place] - left_out)
    return Marked(marks, due, running)


def _priced(
    trades: Sequence[Trade], currency: str, curves: Curves, faults: PricingFaultLog
) -> tuple[list[Decimal], list[bool]]:
    exposure = Exposure(trades, currency, curves, faults)
    try:
        return money(exposure.values, currency), exposure.running.tolist()
    except ValueError as error:
        faults.add(str(error))
        return [], []
