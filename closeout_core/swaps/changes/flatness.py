"""The cash flow flat check of 2.5.2 (3) (d): whether two sets of trades pay alike in any market."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from math import fsum, isnan
from typing import NamedTuple

from closeout_core.bulk import quiet_gc
from closeout_core.money import rounded, written
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.changes.remaining import (
    CLOSING,
    END,
    PAID,
    START,
    LegLeft,
    TradeLeft,
    remaining,
)
from closeout_core.swaps.days import number, to_date
from closeout_core.swaps.trade import Compounding, Trade

KNOWN = "known payments"


class Gap(NamedTuple):
    """A difference between what two sets of trades pay on one day."""

    day: date
    currency: str
    what: str
    amount: Decimal  # after less before; for a floating rate, what a rate of 100 % would pay

    def __str__(self) -> str:
        amount = written(self.amount, self.currency)
        unit = "" if self.what == KNOWN else " at a rate of 100 %"
        return f"on {self.day}, the {self.what} differ by {amount}{unit}"


class _Claim(NamedTuple):
    """What an amount is paid for, and when. Amounts with the same claim offset each other."""

    paid: int
    currency: str
    what: str = KNOWN
    terms: Hashable = None


def cash_flow_gaps(
    before: Sequence[Trade],
    after: Sequence[Trade],
    day: date,
    holidays: Holidays | None = None,
    tolerance: Decimal = Decimal(1),
) -> list[Gap]:
    """Where two sets of trades differ in their payments after `day`. Raises PricingFaults.

    A difference within `tolerance`, in each currency's units, does not count.
    """
    amounts: dict[_Claim, list[float]] = defaultdict(list)
    with quiet_gc():
        for sign, trades in ((-1, before), (1, after)):
            for left in remaining(trades, day, holidays):
                for claim, amount in _claims(left):
                    amounts[claim].append(sign * amount)
    return sorted(
        Gap(to_date(claim.paid), claim.currency, claim.what, gap)
        for claim, own in amounts.items()
        if abs(gap := rounded(Decimal(fsum(own)), claim.currency)) > tolerance
    )


def _claims(left: TradeLeft) -> Iterator[tuple[_Claim, float]]:
    for day, currency, amount in left.fees:
        yield _Claim(number(day), currency), float(amount)
    # An FRA's legs are both divided by one plus its floating interest.
    discounting = tuple(
        (own.setting, own.dates.tobytes(), own.rate.tobytes(), tuple(own.stubs.items()))
        for own in left.legs
        if own.leg.floating and own.leg.terms.fra_discounting
    )
    for own in left.legs:
        for day, amount in own.exchanges:
            yield _Claim(number(day), own.leg.currency), float(amount)
        sign = -1 if own.leg.pay else 1
        if own.style.compounding is not Compounding.NONE:
            claims = _compounded(own)
        else:
            claims = _simple(own, discounting if own.leg.terms.fra_discounting else ())
        yield from ((claim, sign * amount) for claim, amount in claims)


def _simple(own: LegLeft, discounting: Hashable) -> Iterator[tuple[_Claim, float]]:
    leg, index = own.leg, own.setting
    columns = own.dates.tolist(), own.notional.tolist(), own.rate.tolist(), own.stated.tolist()
    for row, (dates, notional, rate, stated) in enumerate(zip(*columns, strict=True)):
        start, end, paid, fixed_on, _, above, below = dates
        known, basis = _Claim(paid, leg.currency), discounting
        if leg.fx_reset:
            opening = not row and own.from_first and bool(leg.notional)
            notional = float(leg.notional) if opening else notional
            basis = None if opening else (leg.fx_reset, start)
            yield known._replace(what="reset notionals", terms=(basis, leg.exchanges)), notional
        if basis:
            known = known._replace(what="fixed amounts that depend on a fixing", terms=basis)
        if not isnan(stated):
            yield known, stated
            continue
        stub, size = own.stubs.get(row), notional * above / below
        if stub and stub.rate is not None:
            yield known, size * (float(stub.rate) + (rate if index else 0))
            continue
        yield known, size * rate
        if index:
            terms = index, start, end, fixed_on, stub, basis or None
            yield _Claim(paid, leg.currency, _named(own, start, end), terms), size


def _compounded(own: LegLeft) -> Iterator[tuple[_Claim, float]]:
    """A claim for each compounded payment, which is in proportion to its notional alone."""
    first = 0
    for last in own.dates[:, CLOSING].nonzero()[0].tolist():
        rows = slice(first, last + 1)
        size = float(own.notional[rows].max()) or 1.0
        terms = (
            own.setting,
            own.style.compounding,
            own.dates[rows].tobytes(),
            own.rate[rows].tobytes(),
            *((figures[rows] / size).round(12).tobytes() for figures in (own.notional, own.stated)),
            tuple((row - first, stub) for row, stub in own.stubs.items() if first <= row <= last),
        )
        what = "compounded " + _named(own, own.dates[first, START], own.dates[last, END])
        yield _Claim(int(own.dates[last, PAID]), own.leg.currency, what, terms), size
        first = last + 1


def _named(own: LegLeft, start: int, end: int) -> str:
    index = f"on {own.setting[0]}" if own.setting else "at a fixed rate"
    return f"amounts {index} from {to_date(start)} to {to_date(end)}"
