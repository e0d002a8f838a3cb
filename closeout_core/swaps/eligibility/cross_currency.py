"""The novation criteria of cross-currency swaps: 4.1.5.1."""

from collections.abc import Iterator
from datetime import date

from closeout_core.swaps import remarks
from closeout_core.swaps.eligibility import cross_rules as rules
from closeout_core.swaps.eligibility.dated_legs import DatedLegs
from closeout_core.swaps.eligibility.products import UNSUPPORTED
from closeout_core.swaps.eligibility.reasons import Reason, listed
from closeout_core.swaps.eligibility.term import Novation
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.trade import (
    VARIABLE_CURRENCY,
    Compounding,
    Convention,
    Exchanges,
    FxReset,
    Leg,
    Trade,
)

# For a term that the readers could not hold: from its paragraph in 2.1.5.1 to that here.
PARAGRAPHS = {"2": "2", "7": "7", "7a": "7a", "7c": "7c", "7d": "7d", "14": "13", "17": "14"}


def breach(paragraph: str, message: str) -> Reason:
    return Reason(f"{rules.NUMBER}({paragraph})", message)


def pair(trade: Trade) -> Iterator[Reason]:
    """The reason against a trade's currency pair; none for a pair that is cleared."""
    if not any({*trade.currencies} == {other, VARIABLE_CURRENCY} for other in rules.PAIRS):
        allowed = listed(f"{other}/{VARIABLE_CURRENCY}" for other in rules.PAIRS)
        yield breach("2", f"the pair must be {allowed}, not {'/'.join(trade.currencies)}")


def criteria(trade: Trade, novation: Novation, dated: DatedLegs, place: int) -> Iterator[Reason]:
    """Every reason against novating a cross-currency swap in a pair that is cleared."""
    for term, message in trade.unsupported:
        yield breach(PARAGRAPHS.get(UNSUPPORTED.get(term, ""), "3"), message)
    if sorted(leg.pay for leg in trade.legs) != [False, True]:
        yield breach("3", "each party must pay exactly one leg")
    if remarks.NO_RESET_DATES in trade.remarks:
        yield breach("7c", remarks.NO_RESET_DATES)
    centres = pair_centres(trade.currencies)
    for number, leg in enumerate(trade.legs, start=1):
        name = f"leg {number}"
        yield from _notional(leg, name)
        yield from _interest(leg, name, novation.day)
        yield from _dates(leg, name, centres)
    yield from _term(trade, novation)
    if faults := dated.faults(place):
        yield from (breach("9", f"its dates cannot be worked out: {each}") for each in faults)
    elif len({dated.spans(place, n) for n in range(len(trade.legs))}) > 1:
        yield breach("9", "the calculation periods of the legs must start and end together")


def _notional(leg: Leg, name: str) -> Iterator[Reason]:
    exchanges = leg.exchanges or Exchanges()
    if not (exchanges.initial and exchanges.final):
        yield breach("3a", f"{name} needs an Initial Exchange and a Final Exchange")
    if leg.currency != VARIABLE_CURRENCY:
        if leg.fx_reset or leg.notional_steps or not leg.notional:
            yield breach("17", f"{name}, in {leg.currency}, needs a Constant Currency Amount")
    elif not leg.fx_reset:
        yield breach("17", f"the notional of {name}, in {leg.currency}, must be reset to market")
    elif leg.fx_reset != FxReset():
        yield breach("17", f"{name} must fix its exchange rate two London days ahead, by 4.2.8")
    elif not exchanges.intermediate:
        yield breach("3", f"{name} must pay the MTM Amount, as an intermediate exchange")


def _interest(leg: Leg, name: str, day: date) -> Iterator[Reason]:
    terms, floating = leg.terms, leg.floating
    if not terms.day_count:
        yield breach("7b", f"{name} has no Day Count Fraction")
    elif terms.day_count != (wanted := rules.DAY_COUNTS[leg.currency]):
        yield breach("11", f"{name} counts days by {terms.day_count}, not {wanted}")
    if leg.rate_steps:
        yield breach("8", f"the spread of {name} must be constant")
    if not floating:
        yield breach("3", f"{name} is fixed, but both legs must float")
        return
    if floating.multiplier != 1 or terms.compounding is not Compounding.NONE:
        yield breach("7", f"{name} may not multiply its rate, or compound its periods")
    index, allowed = find_index(floating.option, leg.currency), rules.indices_on(day, leg.currency)
    if not index or index.name not in allowed:
        message = f"on {day}, {name} must be on {listed(allowed)}, not {floating.option}"
        yield breach("7a", message)
    elif not index.overnight and not floating.tenor:
        yield breach("7a", f"{name} gives no Designated Maturity for {floating.option}")
    offset = floating.fixing_offset or 0
    if offset and index and index.overnight:
        yield breach("7d", f"{name} is on an overnight rate, so its Fixing Day offset must be 0")
    elif (offset and floating.offset_in_calendar_days) or not rules.FIXING_OFFSET.allows(offset):
        limit = f"{rules.FIXING_OFFSET} Business Days"
        yield breach("7d", f"the Fixing Day offset of {name} must be {limit}")


def _dates(leg: Leg, name: str, centres: tuple[str, ...]) -> Iterator[Reason]:
    terms, lag = leg.terms, leg.terms.payment_lag
    if (lag and terms.lag_in_calendar_days) or not rules.PAYMENT_LAG.allows(lag):
        yield breach("7e", f"the payment lag of {name} must be {rules.PAYMENT_LAG} Business Days")
    if terms.pay_in_advance or terms.fra_discounting:
        yield breach("3", f"{name} is paid in advance or discounted, not in arrears")
    if terms.frequency not in rules.PERIODS or terms.payment_frequency != terms.frequency:
        yield breach("9", f"{name} must be calculated and paid every {listed(rules.PERIODS)}")
    # By (9), periods may stay unadjusted although their payments move.
    for what, (convention, named), may_stay in (
        ("Effective Date", terms.effective_adjustment, True),
        ("periods", terms.period_adjustment, True),
        ("Termination Date", terms.termination_adjustment, False),
        ("Payment Dates", terms.payment_adjustment, False),
    ):
        if convention is Convention.NONE and may_stay:
            continue
        if convention not in rules.CONVENTIONS:
            yield breach("13", f"the {what} of {name} must be {listed(rules.CONVENTIONS)}")
        elif not set(centres) <= set(named):
            yield breach("12", f"{name} needs the centres {listed(centres, 'and')}")


def _term(trade: Trade, novation: Novation) -> Iterator[Reason]:
    last = max(trade.legs, key=lambda leg: leg.termination)
    if (days := (last.termination - novation.day).days) > rules.LONGEST_TERM:
        limit = f"the limit is {rules.LONGEST_TERM:,}"
        yield breach("4", f"it ends on {last.termination}, in {days:,} days; {limit}")
    end = novation.adjust(last.termination, last.terms.termination_adjustment, last.currency)
    if end < novation.advance(novation.day, rules.SHORTEST_TERM, VARIABLE_CURRENCY):
        yield breach("5", f"it ends on {end}, which is not a Business Day after {novation.day}")
    for fee in trade.fees:
        if fee.currency not in trade.currencies:
            yield breach("3", f"the fee on {fee.day} is in {fee.currency}, outside the pair")
        if fee.day > novation.advance(end, rules.PAYMENT_LAG.most, VARIABLE_CURRENCY):
            yield breach("3", f"the fee on {fee.day} falls after the trade has ended")
