"""An FRA as FpML's fra element, which has one set of terms for both legs."""

from datetime import date
from decimal import Decimal

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.schedule.styles import currency_centre
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import Adjustment, Floating, Leg, StubRate, Trade
from closeout_core.swaps.writers.fpml import markup
from closeout_core.swaps.writers.fpml.markup import group, value
from closeout_core.swaps.writers.values import option_label


def fra(trade: Trade, anchor: str, calendars: Calendars) -> str | None:
    """The content of a fra element; None where the trade must be written as a swap instead."""
    if len(trade.legs) != 2:
        return None
    fixed, floater = sorted(trade.legs, key=lambda leg: leg.kind)
    floating, terms = floater.floating, fixed.terms
    if not floating or not floating.tenor or not _is_plain(fixed, floater):
        return None

    def adjusted(day: date, rule: Adjustment) -> date:
        centres = rule.centres or (currency_centre(fixed.currency),)
        return calendars.adjust(day, rule._replace(centres=centres))

    start = adjusted(fixed.effective, terms.effective_adjustment)
    end = adjusted(fixed.termination, terms.termination_adjustment)
    due = fixed.payment_date or (start if terms.pay_in_advance else end)
    tenors = floater.initial_stub.tenors if floater.initial_stub else (floating.tenor,)
    actual = terms.day_count.startswith("ACT")  # FpML counts these days by the day count
    elements = (
        markup.parties(fixed.pay, "buyer", "seller"),
        value("adjustedEffectiveDate", start, anchor),
        value("adjustedTerminationDate", end),
        markup.adjustable("paymentDate", due, terms.payment_adjustment),
        markup.fixing("fixingDateOffset", floating, fixed.currency, anchor),
        value("dayCountFraction", terms.day_count),
        value("calculationPeriodNumberOfDays", (end - start).days if actual else None),
        markup.money("notional", fixed.currency, fixed.notional),
        value("fixedRate", fixed.rate),
        value("floatingRateIndex", option_label(floating, fixed.currency)),
        *(group("indexTenor", markup.period(tenor)) for tenor in tenors),
        value("fraDiscounting", "ISDA" if terms.fra_discounting else "NONE"),
    )
    return "".join(elements)


def _is_plain(fixed: Leg, floater: Leg) -> bool:
    floating, stub = floater.floating, floater.initial_stub
    if not floating or ((index := find_index(floating.option)) and index.overnight):
        return False
    expected = Leg(*fixed[:7], payment_date=fixed.payment_date)
    plain_rate = Floating(*floating[:4], offset_in_calendar_days=floating.offset_in_calendar_days)
    between = (
        StubRate(tenors=stub.tenors) if stub and stub.tenors[:1] == (floating.tenor,) else None
    )
    mirror = expected._replace(
        pay=not fixed.pay, rate=Decimal(0), floating=plain_rate, initial_stub=between
    )
    single = fixed.terms.frequency == TERM and not fixed.terms.payment_lag
    return single and (fixed, floater) == (expected, mirror)
