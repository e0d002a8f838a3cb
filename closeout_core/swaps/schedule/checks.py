"""Terms that allow no schedule. Each check raises ValueError with the reason."""

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import EARLIEST, LATEST
from closeout_core.swaps.schedule.styles import WEEKDAYS, Style, fee_adjustment
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import Leg, Product, Trade

MOST_PERIODS = 2600
LONGEST_RESET_OFFSET = 30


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


def check_reset(trade: Trade, leg: Leg, calendars: Calendars) -> None:
    """Check a leg whose notional follows an exchange rate."""
    assert leg.fx_reset
    others = [other for other in trade.legs if not other.fx_reset]
    if len(trade.legs) != 2 or len(others) != 1 or others[0].currency == leg.currency:
        raise ValueError("a reset notional needs one other leg to follow, in another currency")
    if leg.notional_steps or others[0].notional_steps or not others[0].notional:
        raise ValueError("a reset notional must follow a constant one")
    terms, stubs = leg.terms, filter(None, (leg.initial_stub, leg.final_stub))
    stated = leg.known_amount is not None or any(stub.amount is not None for stub in stubs)
    gathered = terms.payment_frequency != terms.frequency
    if stated or gathered or terms.pay_in_advance or terms.fra_discounting:
        raise ValueError("a leg with a reset notional must pay interest at the end of each period")
    if not leg.fx_reset.centres or not -LONGEST_RESET_OFFSET <= leg.fx_reset.offset <= 0:
        limit = f"up to {LONGEST_RESET_OFFSET} Business Days of some centre"
        raise ValueError(f"the exchange rate must be fixed {limit} before the period")
    calendars.require(leg.fx_reset.centres)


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
    roll = leg.terms.roll
    if (
        style.days
        and roll in WEEKDAYS
        and WEEKDAYS.index(roll) not in (first.weekday(), last.weekday())
    ):
        raise ValueError(f"neither end of the regular periods falls on the roll day {roll}")
    if leg.terms.fra_discounting and leg.terms.frequency != TERM:
        raise ValueError("FRA Discounting applies to a single period only")
    if leg.floating and leg.known_amount is not None:
        raise ValueError("a floating leg cannot have a known amount")
    for steps in (leg.notional_steps, leg.rate_steps, leg.known_amount_steps):
        if steps and (days := [step.start for step in steps]) != sorted(set(days)):
            raise ValueError("the steps of a schedule are not in date order")
    for stub in filter(None, (leg.initial_stub, leg.final_stub)):
        if stub.amount is not None and leg.terms.fra_discounting:
            raise ValueError("FRA Discounting does not apply to a stub's agreed amount")
        lengths = [30 * tenor.months + tenor.days for tenor in stub.tenors]
        if len(lengths) > 2 or not all(0 < length <= 1800 for length in lengths):
            raise ValueError("a stub takes one or two tenors, of up to five years")
