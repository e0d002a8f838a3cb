"""A leg as a swapStream. The order of elements is the schema's."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from closeout_core.swaps.indices import find_index
from closeout_core.swaps.trade import UNADJUSTED, Adjustment, Compounding, Floating, Leg, StubRate
from closeout_core.swaps.writers.fpml import markup
from closeout_core.swaps.writers.fpml.fx_linked import fx_linked
from closeout_core.swaps.writers.fpml.markup import (
    adjustable,
    adjustment,
    group,
    period,
    reference,
    value,
)
from closeout_core.swaps.writers.values import option_label, written

RELATIVE_TO = {True: "CalculationPeriodStartDate", False: "CalculationPeriodEndDate"}
ANCHOR, FOLLOWED, EFFECTIVE, TERMINATION, NOTIONAL, RATE = map(markup.Blank, range(6))


def stream(leg: Leg, anchor: str, followed: str = "") -> str:
    """A leg's swapStream element.

    `anchor` is an id of its own; `followed` that of the notional which a reset one follows.
    """
    # Whether a figure is zero decides which elements there are, so a zero stays as it is.
    figures = leg.notional and NOTIONAL, leg.rate and RATE
    shape = (*leg[:2], EFFECTIVE, TERMINATION, leg.terms, *figures, *leg[7:])
    fill = _shared(shape, followed and FOLLOWED)
    start, end = markup.iso(leg.effective), markup.iso(leg.termination)
    return fill(anchor, followed, start, end, written(leg.notional), written(leg.rate))


@lru_cache(maxsize=4096)
def _shared(shape: tuple[Any, ...], followed: str) -> Callable[..., str]:
    """The markup of all legs that differ only in their two dates, their notional and their rate."""
    return markup.filler(_stream(Leg(*shape), ANCHOR, followed))


def _stream(leg: Leg, anchor: str, followed: str) -> str:
    if leg.payment_date:
        raise ValueError("only a plain FRA may state its payment date outright")
    if leg.exchanges and leg.known_amount is not None and leg.notional:
        raise ValueError("a leg with a known amount has no notional to exchange")
    periods = reference("calculationPeriodDatesReference", anchor)
    return group(
        "swapStream",
        markup.parties(leg.pay),
        _periods(leg, anchor),
        _payments(leg, periods, anchor),
        _resets(leg, leg.floating, periods, f"{anchor}-resets") if leg.floating else "",
        group("calculationPeriodAmount", _amounts(leg, anchor, followed)),
        _stubs(leg, periods),
        _exchanges(leg),
    )


def _periods(leg: Leg, anchor: str) -> str:
    terms = leg.terms
    return group(
        "calculationPeriodDates",
        adjustable("effectiveDate", leg.effective, terms.effective_adjustment),
        adjustable("terminationDate", leg.termination, terms.termination_adjustment),
        group("calculationPeriodDatesAdjustments", adjustment(terms.period_adjustment)),
        adjustable("firstPeriodStartDate", leg.first_period_start, terms.effective_adjustment),
        value("firstRegularPeriodStartDate", leg.first_regular_start),
        value("lastRegularPeriodEndDate", leg.last_regular_end),
        value("stubPeriodType", terms.stub),
        group(
            "calculationPeriodFrequency",
            period(terms.frequency),
            value("rollConvention", terms.roll),
        ),
        anchor=anchor,
    )


def _payments(leg: Leg, periods: str, anchor: str) -> str:
    terms = leg.terms
    lag = markup.offset(terms.payment_lag, terms.lag_in_calendar_days) if terms.payment_lag else ""
    return group(
        "paymentDates",
        periods,
        group("paymentFrequency", period(terms.payment_frequency)),
        value("firstPaymentDate", leg.first_payment),
        value("lastRegularPaymentDate", leg.last_regular_payment),
        value("payRelativeTo", RELATIVE_TO[terms.pay_in_advance]),
        group("paymentDaysOffset", lag),
        group("paymentDatesAdjustments", adjustment(terms.payment_adjustment)),
        anchor=f"{anchor}-payments" if leg.fx_reset else "",
    )


def _resets(leg: Leg, floating: Floating, periods: str, anchor: str) -> str:
    index = find_index(floating.option, leg.currency)
    overnight = bool(index and index.overnight)  # its rate is known only at the period's end
    return group(
        "resetDates",
        periods,
        value("resetRelativeTo", RELATIVE_TO[not (overnight or floating.reset_in_arrears)]),
        markup.fixing("fixingDates", floating, leg.currency, anchor),
        group("resetFrequency", period(leg.terms.frequency)),
        group(
            "resetDatesAdjustments",
            adjustment(floating.reset_adjustment or _idle_adjustment(leg, overnight)),
        ),
        anchor=anchor,
    )


def _idle_adjustment(leg: Leg, overnight: bool) -> Adjustment:
    """The usual one for Reset Dates, as long as it leaves them on the adjusted period dates."""
    terms = leg.terms
    if overnight:
        return terms.payment_adjustment
    alike = terms.effective_adjustment == terms.period_adjustment
    if leg.floating and leg.floating.reset_in_arrears:
        alike = terms.termination_adjustment == terms.period_adjustment
    return terms.period_adjustment if alike else UNADJUSTED


def _amounts(leg: Leg, anchor: str, followed: str) -> str:
    if leg.known_amount is not None:
        amounts = leg.known_amount, leg.known_amount_steps
        return markup.schedule("knownAmountSchedule", *amounts, leg.currency)
    notional = markup.schedule(
        "notionalStepSchedule", leg.notional, leg.notional_steps, leg.currency
    )
    method = leg.terms.compounding
    return group(
        "calculation",
        fx_linked(leg, leg.fx_reset, anchor, followed)
        if leg.fx_reset
        else group("notionalSchedule", notional, anchor=followed),
        _floating_rate(leg, leg.floating)
        if leg.floating
        else markup.schedule("fixedRateSchedule", leg.rate, leg.rate_steps),
        value("dayCountFraction", leg.terms.day_count),
        group(
            "discounting", value("discountingType", "FRA" if leg.terms.fra_discounting else None)
        ),
        value("compoundingMethod", None if method is Compounding.NONE else method),
    )


def _floating_rate(leg: Leg, floating: Floating) -> str:
    multiplier, rounding = floating.multiplier, floating.rounding
    return group(
        "floatingRateCalculation",
        value("floatingRateIndex", option_label(floating, leg.currency)),
        group("indexTenor", period(floating.tenor) if floating.tenor else ""),
        markup.schedule("floatingRateMultiplierSchedule", multiplier, ())
        if multiplier != 1
        else "",
        markup.schedule("spreadSchedule", leg.rate, leg.rate_steps)
        if leg.rate or leg.rate_steps
        else "",
        value("initialRate", leg.initial_rate),
        group(
            "finalRateRounding",
            value("roundingDirection", rounding and rounding.direction),
            value("precision", rounding and rounding.decimals),
        ),
    )


def _stubs(leg: Leg, periods: str) -> str:
    initial = leg.initial_stub or StubRate()
    if not leg.floating and initial.rate is None:  # a fixed leg has no initialRate
        initial = initial._replace(rate=leg.initial_rate)
    stubs = group("initialStub", _stub(leg, initial))
    stubs += group("finalStub", _stub(leg, leg.final_stub or StubRate()))
    return group("stubCalculationPeriodAmount", periods, stubs) if stubs else ""


def _stub(leg: Leg, stub: StubRate) -> str:
    if stub.amount is not None:
        return markup.money("stubAmount", leg.currency, stub.amount)
    if stub.rate is not None or not leg.floating:
        return value("stubRate", stub.rate)
    index = value("floatingRateIndex", option_label(leg.floating, leg.currency))
    return "".join(
        group("floatingRate", index, group("indexTenor", period(t))) for t in stub.tenors
    )


def _exchanges(leg: Leg) -> str:
    if not leg.exchanges:
        return ""
    flags = (
        value(f"{when}Exchange", str(getattr(leg.exchanges, when)).lower())
        for when in ("initial", "final", "intermediate")
    )
    return group("principalExchanges", *flags)
