"""A swapStream as a leg."""

from collections.abc import Callable
from decimal import Decimal

from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.fpml import dates
from closeout_core.swaps.readers.fpml.floating import AT_END, read_floating, read_stub
from closeout_core.swaps.readers.fpml.fx_linked import with_reset_notional
from closeout_core.swaps.readers.fpml.node import Node
from closeout_core.swaps.trade import Compounding, Exchanges, Leg, Step, Stub, Terms

ZERO = Decimal(0)
COMPOUNDING = {each.value: each for each in Compounding}
STUBS = {each.value: each for each in Stub}


def read_stream(stream: Node, pay: bool) -> Leg:
    leg = _dated_leg(stream, pay)
    amounts = stream.need("calculationPeriodAmount")
    if known := amounts.find("knownAmountSchedule"):
        amount, steps = _schedule(known, values.amount)
        currency = known.need("currency").currency()
        leg = leg._replace(currency=currency, known_amount=amount, known_amount_steps=steps)
    else:
        leg = _calculated(leg, amounts.need("calculation"), stream)
    if stubs := stream.find("stubCalculationPeriodAmount"):
        leg = leg._replace(
            initial_stub=stubs.get("initialStub", lambda n: read_stub(n, leg.floating, leg.rate)),
            final_stub=stubs.get("finalStub", lambda n: read_stub(n, leg.floating, leg.rate)),
        )
    if leg.initial_rate is not None and _has_front_stub(leg):
        _require_one_first_rate(leg, next(n for n in amounts.walk() if n.name == "initialRate"))
    if principal := stream.find("principalExchanges"):
        exchanges = Exchanges(
            *(bool(principal.get(f"{when}Exchange", Node.flag)) for when in Exchanges._fields)
        )
        leg = leg._replace(exchanges=exchanges if any(exchanges) else None)
    if settlement := stream.find("settlementProvision"):
        currency = settlement.need("settlementCurrency").currency()
        if currency != leg.currency:
            settlement.refuse(f"settlement in {currency}")
        settlement.skip()
    if stated := stream.find("cashflows"):
        # A schedule that matches the terms only repeats them.
        matches = stated.get("cashflowsMatchParameters", Node.flag)
        if matches is False and _overrides(stated, leg):
            stated.refuse("a schedule that overrides the terms")
        stated.skip()
    return leg


def _overrides(cashflows: Node, leg: Leg) -> bool:
    """Whether the listed cash flows take the place of the leg's terms.

    Some records deny a match, and then list only the plain exchanges of their notional.
    """
    listed = cashflows.all("principalExchange")
    amounts = (each.get("principalExchangeAmount", Node.number) for each in listed)
    plain = all(amount is None or abs(amount) == leg.notional for amount in amounts)
    return not plain or cashflows.find("paymentCalculationPeriod") is not None


def _has_front_stub(leg: Leg) -> bool:
    dated = leg.first_regular_start not in (None, leg.first_period_start or leg.effective)
    typed = leg.terms.stub in (Stub.SHORT_INITIAL, Stub.LONG_INITIAL)
    return dated or typed or leg.initial_stub is not None


def _require_one_first_rate(leg: Leg, initial_rate: Node) -> None:
    """Mark as unsupported an initialRate that differs from what the stub states.

    The schema means the first regular period by it, but records use it for the stub too.
    """
    stub = leg.initial_stub
    if stub and (stub.amount is not None or stub.rate not in (None, leg.initial_rate)):
        initial_rate.refuse("an agreed rate for the period after an agreed stub")
    elif not stub or stub.rate is None:
        initial_rate.findings.notes.append("its initialRate is taken to be that of the stub")


def _dated_leg(stream: Node, pay: bool) -> Leg:
    periods, payments = stream.need("calculationPeriodDates"), stream.need("paymentDates")
    effective, effective_adjustment = dates.term_date(periods, "effectiveDate")
    termination, termination_adjustment = dates.term_date(periods, "terminationDate")
    if termination <= effective and not stream.findings.faults:
        raise periods.malformed(f"end on {termination}, which is not after the start, {effective}")
    first_start = None
    if earlier := periods.find("firstPeriodStartDate"):
        # Interest then runs from this date, so its adjustment is the one that matters.
        first_start, effective_adjustment = dates.adjustable(earlier)
    frequency = periods.need("calculationPeriodFrequency")
    lag, calendar_days = payments.get("paymentDaysOffset", dates.offset) or (0, False)
    terms = Terms(
        frequency=dates.period(frequency),
        payment_frequency=dates.period(payments.need("paymentFrequency")),
        day_count="1/1",  # stands where an amount is known
        effective_adjustment=effective_adjustment,
        period_adjustment=dates.adjustment(periods.need("calculationPeriodDatesAdjustments")),
        termination_adjustment=termination_adjustment,
        payment_adjustment=dates.adjustment(payments.need("paymentDatesAdjustments")),
        payment_lag=lag,
        roll=frequency.need("rollConvention").parse(values.code, "NONE"),
        stub=periods.get("stubPeriodType", lambda node: node.choice(STUBS, None)),
        pay_in_advance=not payments.need("payRelativeTo").choice(AT_END, True),
        lag_in_calendar_days=calendar_days,
    )
    first_regular = periods.get("firstRegularPeriodStartDate", Node.day)
    compounding_end = periods.find("firstCompoundingPeriodEndDate")
    if compounding_end and first_regular not in (None, compounding_end.day()):
        compounding_end.refuse()
    return Leg(
        pay,
        "",
        effective,
        termination,
        terms,
        ZERO,
        ZERO,
        first_regular_start=first_regular or (compounding_end.day() if compounding_end else None),
        last_regular_end=periods.get("lastRegularPeriodEndDate", Node.day),
        first_period_start=first_start,
        first_payment=payments.get("firstPaymentDate", Node.day),
        last_regular_payment=payments.get("lastRegularPaymentDate", Node.day),
    )


def _calculated(leg: Leg, calculation: Node, stream: Node) -> Leg:
    discounting = calculation.find("discounting")
    terms = leg.terms._replace(
        day_count=calculation.need("dayCountFraction").parse(values.day_count, ""),
        compounding=calculation.get(
            "compoundingMethod", lambda node: node.choice(COMPOUNDING, Compounding.NONE)
        )
        or Compounding.NONE,
        fra_discounting=bool(
            discounting and discounting.need("discountingType").choice({"FRA": True}, False)
        ),
    )
    leg = _with_notional(leg._replace(terms=terms), calculation)
    if fixed := calculation.find("fixedRateSchedule"):
        rate, steps = _schedule(fixed, values.rate)
        return leg._replace(rate=rate, rate_steps=steps)
    floating = calculation.find("floatingRateCalculation")
    if not floating:
        raise calculation.malformed("has neither fixedRateSchedule nor floatingRateCalculation")
    spread = floating.find("spreadSchedule")
    rate, steps = _schedule(spread, values.rate) if spread else (ZERO, ())
    initial_rate = floating.get("initialRate", Node.rate)
    stubs = stream.find("stubCalculationPeriodAmount")
    front = stubs and stubs.find("initialStub")
    agreed = initial_rate is not None or bool(front and front.find("stubRate"))
    return leg._replace(
        floating=read_floating(floating, stream.find("resetDates"), terms.frequency, agreed),
        rate=rate,
        rate_steps=steps,
        initial_rate=initial_rate,
    )


def _with_notional(leg: Leg, calculation: Node) -> Leg:
    if linked := calculation.find("fxLinkedNotionalSchedule"):
        return with_reset_notional(leg, linked)
    schedule = calculation.need("notionalSchedule")
    listed = schedule.need("notionalStepSchedule")
    notional, steps = _schedule(listed, values.notional)
    if rule := schedule.find("notionalStepParameters"):
        if steps:
            rule.skip()  # it describes the steps that are listed
        else:
            rule.refuse("a rule for the notional without a list of its steps")
    currency = listed.need("currency").currency()
    return leg._replace(currency=currency, notional=notional, notional_steps=steps)


def _schedule(node: Node, check: Callable[[Decimal], Decimal]) -> tuple[Decimal, tuple[Step, ...]]:
    steps = [
        Step(step.need("stepDate").day(), step.need("stepValue").number(check))
        for step in node.all("step")
    ]
    try:
        return node.need("initialValue").number(check), values.in_order(steps)
    except ValueError as error:
        raise node.malformed(f"is ambiguous: {error}") from None
