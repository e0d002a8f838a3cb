"""What is traded: paragraphs (1) to (3), (7) to (7c), (12), (16) and (17)."""

from collections.abc import Iterator

from closeout_core.swaps import remarks
from closeout_core.swaps.eligibility.profile import TradeProfile
from closeout_core.swaps.eligibility.reasons import Reason, breach, listed
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Compounding, Product, Trade

# The paragraph that rules out a term which the readers could not hold. Any other falls under (1).
UNSUPPORTED = {
    "settlementProvision": "2",
    "averagingMethod": "7",
    "calculationMethod": "7",
    "floatingRateIndex": "7a",
    "resetFrequency": "7c",
    "fixingDates": "7d",
    "initialFixingDate": "7d",
    "lookback": "7d",
    "observationShift": "7d",
    "futureValueNotional": "11",
    "notionalStepParameters": "11",
    "businessDayConvention": "14",
    "discountRate": "15",
    "discountRateDayCountFraction": "15",
    "fraDiscounting": "15",
    "compoundingMethod": "16",
    "capRateSchedule": "17",
    "floorRateSchedule": "17",
    "negativeInterestRateTreatment": "17",
    "observationCapRate": "17",
    "observationFloorRate": "17",
    "payRelativeTo": "19",
}
CAPS = ("cap", "floor", "collar", "cap or floor")


def other_product(trade: Trade) -> Iterator[Reason]:
    what = trade.description or "unknown"
    yield breach("1", f"the product ({what}) is not an IRS, an OIS or an FRA")
    if what in CAPS:
        yield breach("17", "caps, floors and collars are not cleared")


def unsupported_terms(trade: Trade) -> Iterator[Reason]:
    for term, message in trade.unsupported:
        yield breach(UNSUPPORTED.get(term, "1"), message)


def currencies(profile: TradeProfile) -> Iterator[Reason]:
    allowed = profile.rules.currencies[profile.category]
    if profile.currency not in allowed:
        yield breach("2", f"{profile.name} must be in {listed(allowed)}, not {profile.currency}")
    if len(paid := dict.fromkeys(side.currency for side in profile.sides)) > 1:
        yield breach("2", f"the legs are in different currencies, {listed(paid, 'and')}")
    for side in profile.sides:
        if side.benchmark and side.benchmark.currency != side.currency:
            message = f"{side.name} is in {side.currency}, but its index is {side.benchmark.name}"
            yield breach("2", message)


def payment_types(profile: TradeProfile) -> Iterator[Reason]:
    floating = len(list(profile.floating()))
    if sorted(side.pay for side in profile.sides) != [False, True]:
        yield breach("3", "each party must pay exactly one leg")
    elif not floating:
        yield breach("3", "both legs are fixed")
    elif floating == 2 and profile.declared in (Product.OIS, Product.FRA):
        yield breach("3", f"both legs of an {profile.declared} float, which only an IRS allows")
    for side in profile.sides:
        in_advance = side.terms.pay_in_advance or side.terms.fra_discounting
        if in_advance and profile.category is not Product.FRA:
            yield breach("3", f"{side.name} is paid in advance or discounted, not in arrears")


def floating_rates(profile: TradeProfile) -> Iterator[Reason]:
    for side, floating in profile.floating():
        if floating.multiplier != 1:
            yield breach("7", f"{side.name} multiplies its rate by {floating.multiplier}")
        if not side.option:
            yield breach("7a", f"{floating.option} is not an eligible Floating Rate Option")
        elif profile.category is Product.FRA and not side.option.advance_offset:
            yield breach("7a", f"an FRA needs a term rate, not {floating.option}")
        elif not side.overnight and not floating.tenor:
            yield breach("7a", f"{side.name} gives no Designated Maturity for {floating.option}")
    if remarks.NO_RESET_DATES in profile.remarks:
        yield breach("7c", remarks.NO_RESET_DATES)


def day_counts(profile: TradeProfile) -> Iterator[Reason]:
    for side in profile.sides:
        if not side.terms.day_count:
            yield breach("7b" if side.floating else "8", f"{side.name} has no Day Count Fraction")
        elif side.terms.day_count not in profile.rules.day_counts:
            yield breach("12", f"the day count {side.terms.day_count} is not one of those in 2.2.6")


def compounding(profile: TradeProfile) -> Iterator[Reason]:
    tenors = profile.rules.compounded_tenors
    if profile.currency in profile.rules.compounded_annually:
        tenors += (tenor("1Y"),)
    for side in profile.sides:
        method = side.terms.compounding
        if not side.compounds:
            continue
        if method not in (Compounding.STRAIGHT, Compounding.FLAT):
            yield breach("16", f"{side.name} has {method} compounding, not Straight or Flat")
        if not side.floating:
            yield breach("16", f"{side.name} is fixed, and so may not compound")
        elif profile.category in (Product.OIS, Product.FRA):
            yield breach("16", f"{profile.name} may not have {method} compounding")
        elif side.floating.tenor not in (None, *tenors):
            message = f"{side.name} compounds a {side.floating.tenor} rate, not {listed(tenors)}"
            yield breach("16", message)
