"""A holiday at short notice can move a payment to a day that is settled, or from one: 2.2.1 (4)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal

from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.due import Due, falling_due
from closeout_core.swaps.flows.payable import payable_on
from closeout_core.swaps.market import Market
from closeout_core.swaps.settlement.days import cycles
from closeout_core.swaps.trade import Trade

NEAR = timedelta(14)  # No adjustment or payment lag moves a date further.


def moved_payments(
    trades: Sequence[Trade],
    paid_until: Mapping[int, date],
    market: Market,
    earlier: Holidays,
    day: date,
) -> dict[int, list[Due]]:
    """By place, what `market`'s holidays make due up to `paid_until`, less what `earlier` did.

    It is due on the first Business Day from `day` on. Raises PricingFaults.
    """
    centres = {*earlier, *market.holidays}
    changed = (set(earlier.get(code, ())) ^ set(market.holidays.get(code, ())) for code in centres)
    if not paid_until or all(abs(each - day) > NEAR for days in changed for each in days):
        return {}
    places, curves, faults = list(paid_until), Curves(market, day), PricingFaultLog()
    book, since = [trades[place] for place in places], [day - 2 * NEAR] * len(places)
    owed: dict[int, dict[tuple[str, str], Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    lacks = []
    for sign, own in ((1, curves), (-1, Curves(replace(market, holidays=earlier), day))):
        found = PricingFaultLog()
        for n, dues in falling_due(book, own, since, max(paid_until.values()), found).items():
            for due in dues:
                if due.day <= paid_until[places[n]]:
                    owed[n][due.currency, due.kind] += sign * due.amount
        lacks.append({(cause, t.id): t for cause, stopped in found.found() for t in stopped})
    # A coupon from before the novation may never have had its fixing, and was never paid.
    for key in lacks[0].keys() - lacks[1].keys():
        faults.add(key[0], lacks[0][key])
    unpaid = {name for _, name in lacks[1].keys() - lacks[0].keys()}
    moved = defaultdict(list)
    for cycle, own_places in cycles(book, curves.calendars, faults):
        first = curves.calendars.advance(day, 0, cycle.centres)
        for n in own_places:
            for (currency, kind), amount in owed.get(n, {}).items():
                if amount and book[n].id not in unpaid:
                    payable = payable_on(book[n], first, curves.calendars)
                    moved[places[n]].append(Due(first, currency, amount, kind, payable))
    faults.refuse()
    return moved
