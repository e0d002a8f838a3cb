"""An fxLinkedNotionalSchedule: the leg of a cross-currency swap whose notional is reset."""

from decimal import Decimal

from closeout_core.swaps.eligibility.cross_rules import PAIRS
from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.fpml import dates
from closeout_core.swaps.readers.fpml.node import Node
from closeout_core.swaps.trade import VARIABLE_CURRENCY, FxReset, Leg

AS_THE_RULES_SAY = "its exchange rate is fixed two London days before each period, under 4.2.8"


def with_reset_notional(leg: Leg, linked: Node) -> Leg:
    currency = linked.need("varyingNotionalCurrency").currency()
    reference = linked.need("constantNotionalScheduleReference")
    followed = next((n.text for n in reference.target().walk() if n.name == "currency"), None)
    if followed is None:
        raise reference.malformed("does not refer to the other leg's notional")
    fixing = linked.need("varyingNotionalFixingDates")
    days, in_calendar_days = dates.offset(fixing)
    if in_calendar_days or days > 0:
        fixing.refuse("an exchange rate that is not fixed some Business Days ahead")
    reset = FxReset(days, dates.centres(fixing))
    fixing.skip()
    if currency == VARIABLE_CURRENCY and followed.upper() in PAIRS and reset != FxReset():
        linked.findings.notes.append(AS_THE_RULES_SAY)
        reset = FxReset()
    if source := linked.find("fxSpotRateSource"):
        source.skip()  # the market's rates stand for it
    if interim := linked.find("varyingNotionalInterimExchangePaymentDates"):
        if dates.offset(interim)[0]:
            interim.refuse("an MTM Amount that is paid apart from the interest")
        interim.skip()
    first = linked.get("initialValue", lambda node: node.number(values.notional))
    return leg._replace(currency=currency, notional=first or Decimal(0), fx_reset=reset)
