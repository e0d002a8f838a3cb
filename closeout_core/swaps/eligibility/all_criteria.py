"""Every criterion, applied to a book."""

from collections.abc import Iterator, Sequence
from datetime import date

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.calendars import Calendars, Holidays
from closeout_core.swaps.eligibility import business_days, cross_currency, products, timing
from closeout_core.swaps.eligibility.dated_legs import DatedLegs
from closeout_core.swaps.eligibility.documentation import definitions
from closeout_core.swaps.eligibility.figures import figures, step_dates
from closeout_core.swaps.eligibility.profile import TradeProfile, profile_key, profile_of
from closeout_core.swaps.eligibility.reasons import Reason, breach, in_order
from closeout_core.swaps.eligibility.rules import rules_on
from closeout_core.swaps.eligibility.stubs import stubs
from closeout_core.swaps.eligibility.term import Novation, fees, fra_dates, remaining_term
from closeout_core.swaps.trade import Product, Trade

BATCH = 10_000  # trades whose periods are held at once
OF_CONVENTIONS = (
    products.currencies,
    products.payment_types,
    products.floating_rates,
    products.day_counts,
    products.compounding,
    timing.fixing_offsets,
    timing.payment_lags,
    timing.periods,
    business_days.centres,
    business_days.fixing_centres,
    business_days.conventions,
)
# A trade that breaks one of these may well have no schedule, which then need not be said again.
BARS_SCHEDULE = {breach(paragraph, "").clause for paragraph in ("7b", "12", "13")}


def check(
    trades: Sequence[Trade], as_of: date, holidays: Holidays | None = None
) -> list[tuple[Reason, ...]]:
    """For each trade, every reason against novating it on that day: none if it is eligible."""
    rules, calendars = rules_on(as_of), Calendars(holidays)
    novation = Novation(as_of, calendars)
    judged: dict[tuple[object, ...], tuple[TradeProfile, list[Reason]]] = {}

    def reasons(trade: Trade, dated: DatedLegs, place: int) -> list[Reason]:
        if trade.product is Product.OTHER or not trade.legs:
            return list(products.other_product(trade))
        # In any other pair it is no cross-currency swap to the rules, and is judged like the rest.
        unlisted = list(cross_currency.pair(trade)) if trade.cross_currency else None
        if unlisted == []:
            own = cross_currency.criteria(trade, novation, dated, place)
            return [*own, *definitions(trade)]
        if not (known := judged.get(key := profile_key(trade))):
            profile = profile_of(trade, rules)
            shared = [reason for criterion in OF_CONVENTIONS for reason in criterion(profile)]
            known = judged[key] = profile, shared
        profile = known[0]
        found = [*known[1], *(unlisted or ()), *_of_trade(trade, profile, novation)]
        if not (faults := dated.faults(place)):
            found += _of_schedule(trade, profile, novation, dated, place)
        elif not any(reason.clause in BARS_SCHEDULE for reason in found):
            found += (breach("19", f"its dates cannot be worked out: {each}") for each in faults)
        return found

    results: list[tuple[Reason, ...]] = []
    with quiet_gc():
        for start in range(0, len(trades), BATCH):
            batch = trades[start : start + BATCH]
            dated = DatedLegs(batch, as_of, calendars)
            found = (reasons(trade, dated, n) for n, trade in enumerate(batch))
            results += (in_order(each) if each else () for each in found)
    return results


def _of_trade(trade: Trade, profile: TradeProfile, novation: Novation) -> Iterator[Reason]:
    yield from products.unsupported_terms(trade)
    yield from definitions(trade)
    yield from remaining_term(trade, profile, novation)
    yield from figures(trade, profile)
    yield from fees(trade, profile, novation)
    if profile.category is Product.FRA:
        yield from fra_dates(trade, profile, novation)


def _of_schedule(
    trade: Trade, profile: TradeProfile, novation: Novation, dated: DatedLegs, place: int
) -> Iterator[Reason]:
    by_leg = [dated.stubs(place, n) for n in range(len(trade.legs))]
    if any(by_leg) and profile.category is not Product.FRA:
        yield from stubs(trade, profile, by_leg, novation)
    for n, leg in enumerate(trade.legs):
        if leg.notional_steps or leg.rate_steps:
            yield from step_dates(leg, profile.sides[n], dated.starts(place, n))
