"""What falls due over a few days, to the cent: coupons, fees and exchanges of notional."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, partial
from typing import Any, NamedTuple

from closeout_core.money import rounded
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import BATCH, batches
from closeout_core.swaps.flows.listing import Listing
from closeout_core.swaps.flows.payable import is_postponed, payable_on, postponed
from closeout_core.swaps.flows.rows import text
from closeout_core.swaps.schedule.payments import fee_day
from closeout_core.swaps.trade import Trade

COUPON, FEE, NOTIONAL = "coupon", "fee", "notional"


class Due(NamedTuple):
    """A coupon, fee or exchange of notional that falls due on `day`."""

    day: date
    currency: str
    amount: Decimal  # positive: we receive
    kind: str
    payable_on: date

    def as_json(self) -> dict[str, Any]:
        return {
            "payment_date": self.day.isoformat(),
            "payable_on": self.payable_on.isoformat(),
            "currency": self.currency,
            "amount": text(self.amount),
            "kind": self.kind,
        }


def falling_due(
    trades: Sequence[Trade],
    curves: Curves,
    after: Sequence[date],
    until: date,
    faults: PricingFaultLog,
) -> dict[int, list[Due]]:
    """By place in `trades`, what is paid after that trade's day in `after`, and up to `until`."""
    found: dict[int, list[Due]] = defaultdict(list)
    earliest = number(min(after, default=until))
    for count, batch in enumerate(batches(trades)):
        listing = Listing(batch, curves, earliest, number(until))
        for message, refused in listing.accruals.legs.faults.found():
            faults.add(message, *refused)
        late = _postponed(listing)
        for owner, leg, day, currency, amount, kind in _payments(listing):
            place = count * BATCH + owner
            if not after[place] < day <= until:
                continue
            if amount is None:
                cause = listing.lack(leg) or f"the payment on {day} cannot be worked out"
                faults.add(cause, trades[place])
            elif amount:
                payable = payable_on(trades[place], day, curves.calendars)
                if kind == COUPON and (owner, day) in late:
                    payable = postponed(payable, curves.calendars)
                found[place].append(Due(day, currency, amount, kind, payable))
    return found


def _postponed(listing: Listing) -> set[tuple[int, date]]:
    """The trades and days whose coupons are postponed: both legs wait for the floating one."""
    legs, found = listing.accruals.legs, set()
    decided = cache(partial(is_postponed, calendars=legs.calendars))
    columns = listing.accruals.periods.leg.tolist(), listing.dates, listing.fixing_dates
    for n, (_, end, paid), fixed_on in zip(*columns, strict=True):
        owner, index = int(legs.trade[n]), legs.styles[legs.style[n]].benchmark
        if index and decided(index, fixed_on, end, paid) and not legs.trades[owner].cross_currency:
            found.add((owner, paid))
    return found


def _payments(listing: Listing) -> Iterator[tuple[int, int, date, str, Decimal | None, str]]:
    """Each payment, with its trade and leg. The periods of one payment make one coupon."""
    accruals, legs = listing.accruals, listing.accruals.legs
    for n in sorted({*accruals.periods.leg.tolist(), *accruals.exchanges}):
        owner, flows = int(legs.trade[n]), listing.leg(n)
        coupons: dict[date, Decimal | None] = {}
        for period in flows.periods:
            so_far, amount = coupons.get(period.payment_date, Decimal(0)), period.amount
            known = None if so_far is None or amount is None else so_far + amount
            coupons[period.payment_date] = known
        for day, total in coupons.items():
            yield owner, n, day, flows.currency, total, COUPON
        for exchange in flows.exchanges:
            yield owner, n, *exchange, NOTIONAL
    for owner, trade in enumerate(legs.trades):
        for fee in trade.fees:
            amount = rounded(fee.amount, fee.currency)
            yield owner, 0, fee_day(fee, legs.calendars), fee.currency, amount, FEE
