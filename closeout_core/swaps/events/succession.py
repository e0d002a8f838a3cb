"""An index ends (1.8.2), or another takes over discounting and Price Alignment (2.1.6 (2))."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number
from closeout_core.swaps.eligibility.cross_rules import PAIRS
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import BATCH, accrue, batches
from closeout_core.swaps.indices import find_curve, find_index, published_index
from closeout_core.swaps.market import Market
from closeout_core.swaps.rates.succession import BETWEEN, cessation, switch
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.settlement import marks
from closeout_core.swaps.trade import VARIABLE_CURRENCY, Leg, Trade

CROSSED = (*PAIRS, VARIABLE_CURRENCY)


def ceased(
    market: Market, name: str, day: date, successor: str | None, spread: Decimal = Decimal(0)
) -> Market:
    """The market in which the index `name` has ended.

    Each level from `day` on is the successor's plus `spread`, in per cent. Trades stay.

    With no successor the last level runs on, which gives the price of 1.8.2 (4).
    """
    name, entry = cessation(name, day, successor or "", spread)
    for new in entry.successor.split(BETWEEN):
        if (earlier := market.cessations.get(new)) and earlier.day <= day:
            raise ValueError(f"{new} ceases on {earlier.day}, so it cannot succeed {name}")
    return replace(market, cessations={**market.cessations, name: entry})


def switched(market: Market, currency: str, day: date, successor: str) -> Market:
    """The market in which `successor` discounts the currency from `day` on."""
    if not (current := Curves(market, day).overnight(currency)):
        raise ValueError(f"no discount curve is defined for {currency}")
    # On a holiday nothing would be compensated. Cross-currency swaps keep their pair's holidays.
    centres = pair_centres(CROSSED if currency in CROSSED else (currency,))
    if not Calendars(market.holidays).is_business_day(day, centres):
        raise ValueError(f"a switch in {currency} needs a day when {', '.join(centres)} are open")
    name, entry = switch(current, day, successor)
    return replace(market, switches={**market.switches, name: entry})


def switch_compensation(
    trades: Sequence[Trade], before: Market, after: Market, day: date
) -> list[Decimal]:
    """For each trade, the opposite of the Variation Settlement that the switch alone causes."""
    old, new = (marks(trades, market, day) for market in (before, after))
    return [first.settled - second.settled for first, second in zip(old, new, strict=True)]


def references(leg: Leg, name: str) -> bool:
    """Whether the leg is on the index `name`, which is in our spelling."""
    index = leg.floating and find_index(leg.floating.option, leg.currency)
    return bool(index and leg.floating and index.curve(leg.floating.tenor) == name)


def affected(trades: Sequence[Trade], name: str) -> list[int]:
    """The places of the trades with a leg on that index."""
    index, maturity = published_index(name)
    name = index.curve(maturity)
    return [n for n, trade in enumerate(trades) if any(references(g, name) for g in trade.legs)]


def still_to_fix(trades: Sequence[Trade], market: Market, name: str, day: date) -> list[int]:
    """The places of the trades that need a level of that index from `day` on.

    Raises PricingFaults.
    """
    index, maturity = published_index(name)
    places, fixings, faults = (
        affected(trades, name),
        Curves(market, day).fixings,
        PricingFaultLog(),
    )
    found: set[int] = set()
    for count, batch in enumerate(batches([trades[n] for n in places])):
        own = accrue(batch, fixings, [], faults)
        on_index = np.array([references(leg, index.curve(maturity)) for leg in own.legs.legs], bool)
        last = own.periods.end - 1 if index.overnight else own.rates.fixing_day
        owners = own.trade[on_index[own.periods.leg] & (last >= number(day))]
        found.update(places[count * BATCH + owner] for owner in owners.tolist())
    faults.refuse()
    return sorted(found)


def deferred_fras(trades: Sequence[Trade], market: Market) -> dict[int, Trade]:
    """By place, the FRAs on a compounded successor, rewritten by 1.8.2 (5).

    Each now pays at its end, undiscounted.
    """
    found = {}
    for name, entry in market.cessations.items():
        successor = find_curve(entry.successor)
        if not successor or not successor[0].overnight:
            continue
        places = [n for n in affected(trades, name) if trades[n].legs[0].terms.fra_discounting]
        faults = PricingFaultLog()
        own = accrue([trades[n] for n in places], Curves(market, entry.day).fixings, [], faults)
        faults.refuse()
        for owner in own.trade[own.rates.fixing_day >= number(entry.day)].tolist():
            trade = trades[places[owner]]
            found[places[owner]] = trade._replace(legs=tuple(map(_paid_at_end, trade.legs)))
    return found


def _paid_at_end(leg: Leg) -> Leg:
    """An FRA's leg, paid at its end and undiscounted.

    The successor is observed two days early, so two days after its last rate is the end.
    """
    terms = leg.terms._replace(pay_in_advance=False, fra_discounting=False)
    return leg._replace(terms=terms, payment_date=None)
