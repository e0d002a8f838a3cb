"""A leg's conventions with every default filled in, worked out once for all who share them."""

from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from closeout_core.swaps.calendars import CENTRES, Calendars
from closeout_core.swaps.days import EARLIEST, LATEST
from closeout_core.swaps.indices import Index, find_index, usual_index
from closeout_core.swaps.schedule.day_counts import DAY_COUNTS, ICMA
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import (
    UNADJUSTED,
    Adjustment,
    Compounding,
    Convention,
    Fee,
    Floating,
    Stub,
    Terms,
)

IMM, END_OF_MONTH, FROM_ANCHOR = 0, 31, -1
WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
ROLLS = {"IMM": IMM, "IMMCAD": IMM, "EOM": END_OF_MONTH} | {str(day): day for day in range(1, 32)}
ROLLS |= dict.fromkeys(("NONE", *WEEKDAYS), FROM_ANCHOR)
LONGEST_SHIFT = 370


class Shift(NamedTuple):
    """So many days on, then an adjustment."""

    days: int
    business: bool
    adjustment: Adjustment


class Style(NamedTuple):
    """A leg's conventions with every default filled in. Legs that are alike share one."""

    terms: Terms
    floating: Floating | None
    currency: str
    benchmark: Index | None  # None on a fixed leg, or where the index is not known
    months: int  # in a calculation period; 0 if it is counted in days or lasts the whole term
    days: int
    roll: int  # a day of the month, IMM or FROM_ANCHOR
    stub_at_back: bool
    long_stub: bool
    periods_per_payment: int  # 0: all of them
    in_advance: bool
    in_arrears: bool  # a term rate that resets at the period's end
    compounding: Compounding
    day_count: str
    effective: Adjustment
    period: Adjustment
    termination: Adjustment
    payment: Shift
    reset: Adjustment
    fixing: Shift | None  # only a term rate has a fixing day
    earliest: date  # the span of its calendars
    latest: date


@lru_cache(maxsize=4096)
def resolve(terms: Terms, floating: Floating | None, currency: str, calendars: Calendars) -> Style:
    """The style of a leg. Raises ValueError for conventions that cannot be followed."""
    used: set[str] = set()

    def filled(adjustment: Adjustment, counts_days: bool = False, centre: str = "") -> Adjustment:
        if adjustment.convention is Convention.NONE and not counts_days:
            return UNADJUSTED
        centres = adjustment.centres or (centre or currency_centre(currency),)
        calendars.require(centres)
        used.update(centres)
        return Adjustment(adjustment.convention, centres)

    def shift(days: int, business: bool, adjustment: Adjustment, centre: str = "") -> Shift:
        if abs(days) > LONGEST_SHIFT:
            raise ValueError(f"an offset of {days} days is beyond the limit of {LONGEST_SHIFT}")
        business = business and days != 0
        return Shift(days, business, filled(adjustment, business, centre))

    _check(terms)
    index = find_index(floating.option, currency) if floating else None
    reset, fixing = UNADJUSTED, None
    if floating and not (index and index.overnight):
        if index and (floating.tenor is None or floating.tenor == TERM):
            raise ValueError(f"{floating.option} needs a Designated Maturity")
        offset = floating.fixing_offset
        if offset is None:
            offset = index.fixing_offset if index else 0
        convention, centres = floating.fixing_adjustment or UNADJUSTED
        # No rate is published on a holiday, so a fixing day is never left on one.
        if convention is Convention.NONE:
            convention = Convention.PRECEDING
        business = not floating.offset_in_calendar_days
        fixing = shift(
            offset, business, Adjustment(convention, centres), index.centre if index else ""
        )
        reset = filled(floating.reset_adjustment or UNADJUSTED)
    effective, period, termination = map(
        filled, (terms.effective_adjustment, terms.period_adjustment, terms.termination_adjustment)
    )
    payment = shift(terms.payment_lag, not terms.lag_in_calendar_days, terms.payment_adjustment)
    years = [CENTRES[code].years for code in used if code in CENTRES]
    per_payment = _periods_per_payment(terms)
    return Style(
        terms=terms,
        floating=floating,
        currency=currency,
        benchmark=index,
        months=terms.frequency.months,
        days=terms.frequency.days,
        roll=ROLLS[terms.roll] if terms.frequency.months else FROM_ANCHOR,
        stub_at_back=terms.stub in (Stub.SHORT_FINAL, Stub.LONG_FINAL),
        long_stub=terms.stub in (Stub.LONG_INITIAL, Stub.LONG_FINAL),
        periods_per_payment=per_payment,
        in_advance=terms.pay_in_advance,
        in_arrears=bool(floating and fixing and floating.reset_in_arrears),
        compounding=terms.compounding,
        day_count=DAY_COUNTS[terms.day_count.upper()],
        effective=effective,
        period=period,
        termination=termination,
        payment=payment,
        reset=reset,
        fixing=fixing,
        earliest=max([EARLIEST, *(date(known[0], 1, 1) for known in years)]),
        latest=min([LATEST, *(date(known[-1], 12, 31) for known in years)]),
    )


def currency_centre(currency: str) -> str:
    """The financial centre that applies where a trade names none: Chapter II 1.7 (7)."""
    index = usual_index(currency)
    if index is None:
        raise ValueError(f"no financial centre is named, and that of {currency} is not known")
    return index.payment_centre


def pair_centres(currencies: Iterable[str]) -> tuple[str, ...]:
    """The centres of these currencies. A pair also keeps TARGET's holidays: 4.1.5.1 (12)."""
    own = {currency_centre(currency) for currency in currencies}
    return tuple(sorted(own | {"EUTA"} if len(own) > 1 else own))


def fee_adjustment(fee: Fee) -> Adjustment:
    convention, centres = fee.adjustment
    if convention is Convention.NONE:
        return UNADJUSTED
    return Adjustment(convention, centres or (currency_centre(fee.currency),))


def _check(terms: Terms) -> None:
    if terms.day_count.upper() not in DAY_COUNTS:
        raise ValueError(f"the day count {terms.day_count} is not supported")
    if terms.roll not in ROLLS or (terms.roll in WEEKDAYS and terms.frequency.months):
        raise ValueError(f"the roll convention {terms.roll} is not supported")
    if DAY_COUNTS[terms.day_count.upper()] == ICMA and terms.frequency.days:
        raise ValueError(f"{ICMA} needs periods of whole months")
    if terms.frequency.length < 1:
        raise ValueError("a calculation period must have a length")


def _periods_per_payment(terms: Terms) -> int:
    period, payment = terms.frequency, terms.payment_frequency
    if period == payment:
        return 1
    if payment == TERM:
        return 0
    for short, long in ((period.months, payment.months), (period.days, payment.days)):
        if short and long and long % short == 0:
            return long // short
    raise ValueError(f"payments every {payment} do not cover whole periods of {period}")
