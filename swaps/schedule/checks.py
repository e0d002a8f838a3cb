"""Terms that allow no schedule. Each check raises ValueError with the reason."""

from swaps.calendars import Calendars
from swaps.days import EARLIEST, LATEST
from swaps.schedule.styles import WEEKDAYS, Style, fee_adjustment
from swaps.tenor import TERM
from swaps.trade import Leg, Product, Trade

MOST_PERIODS = 2600


def check_trade(trade: Trade, calendars: Calendars) -> None:
    if trade.product is Product.OTHER:
        raise ValueError(f"the product is not supported ({trade.description or 'unknown'})")
    if trade.unsupported:
        raise ValueError("; ".join(term.message for term in trade.unsupported))
    if not trade.legs:
        raise ValueError("there are no legs")
    for fee in trade.fees:
        calendars.require(fee_adjustment(fee).centres)
        if not EARLIEST <= fee.day <= LATEST:
            raise ValueError(f"a fee on {fee.day} is outside the calendars")


def check_leg(leg: Leg, style: Style) -> None:
    start = leg.first_period_start or leg.effective
    if max(start, leg.effective) >= leg.termination:
        raise ValueError(f"the Termination Date {leg.termination} is not after the Effective Date")
    for day in (start, leg.effective, leg.termination, leg.payment_date):
        if day and not style.earliest <= day <= style.latest:
            span = f"{style.earliest.year} to {style.latest.year}"
            raise ValueError(f"{day} is outside the leg's calendars, which run from {span}")
    first, last = leg.first_regular_start or start, leg.last_regular_end or leg.termination
    if not start <= first <= last <= leg.termination:
        raise ValueError(f"the regular periods, {first} to {last}, do not lie within the term")
    if style.days and (leg.termination - start).days > style.days * MOST_PERIODS:
        raise ValueError(f"a leg has more than {MOST_PERIODS} periods")
    roll, ends = leg.terms.roll, (WEEKDAYS[first.weekday()], WEEKDAYS[last.weekday()])
    if style.days and roll in WEEKDAYS and roll not in ends:
        raise ValueError(f"neither end of the regular periods falls on the roll day {roll}")
    if leg.terms.fra_discounting and leg.terms.frequency != TERM:
        raise ValueError("FRA Discounting applies to a single period only")
    if leg.floating and leg.known_amount is not None:
        raise ValueError("a floating leg cannot have a known amount")
    for steps in (leg.notional_steps, leg.rate_steps, leg.known_amount_steps):
        days = [step.start for step in steps]
        if days != sorted(set(days)):
            raise ValueError("the steps of a schedule are not in date order")
    for stub in (leg.initial_stub, leg.final_stub):
        if stub and stub.amount is not None and leg.terms.fra_discounting:
            raise ValueError("FRA Discounting does not apply to a stub's agreed amount")
        lengths = [30 * tenor.months + tenor.days for tenor in stub.tenors] if stub else []
        if len(lengths) > 2 or not all(0 < length <= 1800 for length in lengths):
            raise ValueError("a stub takes one or two tenors, of up to five years")
