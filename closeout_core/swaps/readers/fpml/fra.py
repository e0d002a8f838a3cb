"""An FRA as a fixed and a floating leg of one period."""

from decimal import Decimal

from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.fpml import dates
from closeout_core.swaps.readers.fpml.floating import with_fixing
from closeout_core.swaps.readers.fpml.node import Node
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import UNADJUSTED, Floating, Leg, StubRate, Terms


def read_fra(fra: Node, buyer: bool) -> tuple[Leg, Leg]:
    start, end = (fra.need(f"adjusted{name}Date").day() for name in ("Effective", "Termination"))
    if end <= start and not fra.findings.faults:
        raise fra.malformed(f"ends on {end}, which is not after the start, {start}")
    paid, adjustment = dates.adjustable(fra.need("paymentDate"))
    terms = Terms(
        TERM,
        TERM,
        fra.need("dayCountFraction").parse(values.day_count, ""),
        UNADJUSTED,
        UNADJUSTED,
        UNADJUSTED,
        adjustment,
        pay_in_advance=paid - start < end - paid,
        fra_discounting=fra.need("fraDiscounting").choice({"ISDA": True, "NONE": False}, True),
    )
    notional = fra.need("notional")
    fixed = Leg(
        buyer,
        notional.need("currency").currency(),
        start,
        end,
        terms,
        notional.need("amount").number(values.notional),
        fra.need("fixedRate").rate(),
        payment_date=paid,
    )
    tenors = tuple(dict.fromkeys(map(dates.period, fra.all("indexTenor"))))
    if len(tenors) not in (1, 2):
        raise fra.malformed("needs one indexTenor, or two to interpolate between")
    floating = Floating(fra.need("floatingRateIndex").parse(str, ""), tenors[0])
    return fixed, fixed._replace(
        pay=not buyer,
        rate=Decimal(0),
        floating=with_fixing(floating, fra.need("fixingDateOffset")),
        initial_stub=StubRate(tenors=tenors) if tenors[1:] else None,
    )
