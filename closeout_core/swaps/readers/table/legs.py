"""A leg's own dates and figures."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

from closeout_core.bulk import once
from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.table import cells
from closeout_core.swaps.readers.table.cells import Cells
from closeout_core.swaps.readers.table.conventions import LegConventions
from closeout_core.swaps.tenor import TERM, Tenor
from closeout_core.swaps.trade import Leg, Product, Step, Stub, StubRate
from closeout_core.tables import Numbers

ZERO = Decimal(0)
DAYS_A_MONTH = 365.25 / 12
Read = Callable[[str], Decimal]


class FigureReader:
    """Reads one table's dates and numbers, each spelling only once."""

    def __init__(self, numbers: Numbers) -> None:
        self.date = once(cells.day)
        self.amount: Read = once(lambda cell: values.amount(numbers.amount(cell)))
        self.notional: Read = once(lambda cell: values.notional(numbers.amount(cell)))
        self.rate: Read = once(lambda cell: values.rate(numbers.percent(cell).scaleb(-2)))
        self.spread: Read = once(lambda cell: _spread(numbers, cell))
        size: Read = once(lambda word: values.notional(values.decimal(word)))
        self.notional_steps: Callable[[str], tuple[Step, ...]] = once(
            lambda cell: cells.steps(cell, size, self.date)
        )


def _spread(numbers: Numbers, cell: str) -> Decimal:
    if cell.endswith("%"):
        raise ValueError(f"a floating leg's spread is in basis points, not {cell}")
    return values.rate(numbers.rate(cell).scaleb(-4)) if cell else ZERO


def read_leg(
    leg: Cells,
    conventions: LegConventions,
    product: Product,
    currency: str,
    term: tuple[date, date],
    figures: FigureReader,
) -> Leg:
    _, terms, floating = conventions
    if leg.text("PeriodStartVNS"):
        leg.refuse(
            "PeriodStartVNS",
            f"is not supported; list the changes in {leg.side}NotionalSteps, or use FpML",
        )
    effective = leg.get("LegEffectiveDate", figures.date, term[0])
    termination = leg.get("LegTerminationDate", figures.date, term[1])
    if termination <= effective and (effective, termination) != term:
        leg.refuse("LegTerminationDate", f"{termination} is not after the start, {effective}")
    if floating and product is Product.FRA and not floating.tenor:
        months = max(1, round((termination - effective).days / DAYS_A_MONTH))
        floating = floating._replace(tenor=Tenor(months, "M"))

    # Exports fill unused columns with 0.
    lump_sum = leg.get("InterestFixedAmount", figures.amount, None)
    if not lump_sum and (floating or leg.text("LegSpread")):
        lump_sum = None
    known = leg.get("AmountPerPayment", figures.amount, lump_sum)
    if known is not None and floating:
        column = "InterestFixedAmount" if lump_sum else "AmountPerPayment"
        leg.refuse(column, "is for a fixed leg only")
    elif lump_sum is not None and terms.payment_frequency != TERM:
        leg.refuse("InterestFixedAmount", f"is paid at maturity: make {leg.side}PaymentPeriod 1T")
    # With a known amount, no notional or rate is needed.
    read = leg.get if known is not None or leg.text("InterestFixedAmount") else leg.need
    if floating:
        rate = leg.get("LegSpread", figures.spread, ZERO)
    else:
        rate = read("LegSpread", figures.rate, ZERO)

    tenors = [
        leg.get(name, cells.period, None)
        for name in ("FirstInterpolationTenor", "SecondInterpolationTenor")
    ]
    between = StubRate(tenors=tuple(dict.fromkeys(filter(None, tenors)))) if any(tenors) else None
    at_back = terms.stub in (Stub.SHORT_FINAL, Stub.LONG_FINAL)
    scale = -4 if floating else -2
    return Leg(
        pay=leg.side == "pay",
        currency=leg.get("LegCurrency", values.currency, currency),
        effective=effective,
        termination=termination,
        terms=terms,
        notional=(leg.get if leg.text("NotionalReset") else read)(
            "Notional", figures.notional, ZERO
        ),
        rate=rate,
        floating=floating,
        notional_steps=leg.get("NotionalSteps", figures.notional_steps, ()),
        rate_steps=leg.get(
            "SpreadSteps",
            lambda t: cells.steps(t, lambda w: values.rate(values.decimal(w).scaleb(scale))),
            (),
        ),
        known_amount=known,
        known_amount_steps=leg.get(
            "AmountSteps", lambda t: cells.steps(t, lambda w: values.amount(values.decimal(w))), ()
        ),
        first_regular_start=leg.get("FirstRegularStart", figures.date, None),
        last_regular_end=leg.get("LastRegularEnd", figures.date, None),
        first_period_start=leg.get("FirstPeriodStart", figures.date, None),
        first_payment=leg.get("FirstPaymentDate", figures.date, None),
        last_regular_payment=leg.get("LastRegularPaymentDate", figures.date, None),
        payment_date=leg.get("PaymentDate", figures.date, None),
        initial_rate=leg.get("FirstRate", figures.rate, None),
        initial_stub=leg.get(
            "InitialStubRate", cells.stub_rate, between if floating and not at_back else None
        ),
        final_stub=leg.get(
            "FinalStubRate", cells.stub_rate, between if floating and at_back else None
        ),
        exchanges=leg.get("NotionalExchange", cells.exchanges, None),
        fx_reset=leg.get("NotionalReset", cells.fx_reset, None),
    )
