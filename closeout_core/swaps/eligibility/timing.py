"""How often and how late: paragraphs (7d), (8a) and (10)."""

from collections.abc import Iterator

from closeout_core.swaps import remarks
from closeout_core.swaps.eligibility.profile import LegProfile, TradeProfile
from closeout_core.swaps.eligibility.reasons import Reason, breach, listed
from closeout_core.swaps.eligibility.rules import Days
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import Product


def fixing_offsets(profile: TradeProfile) -> Iterator[Reason]:
    for side, floating in profile.floating():
        if floating.fixing_offset is not None:
            what = f"the Fixing Day offset of {side.name}"
            stated = floating.fixing_offset, floating.offset_in_calendar_days
            yield from _within("7d", what, *stated, _allowed_offset(profile, side))


def payment_lags(profile: TradeProfile) -> Iterator[Reason]:
    if remarks.LAG_NOT_STATED not in profile.remarks:
        for side in profile.sides:
            stated = side.terms.payment_lag, side.terms.lag_in_calendar_days
            what = f"the payment lag of {side.name}"
            yield from _within("8a", what, *stated, _allowed_lag(profile, side))


def periods(profile: TradeProfile) -> Iterator[Reason]:
    if profile.category is Product.FRA:
        return
    for side in profile.sides:
        # In a basis swap, each index sets the periods of both legs.
        bound_by = profile.sides if profile.category is Product.BASIS else (side,)
        lists = (each.option.periods for each in bound_by if each.option)
        allowed = min(lists, key=len, default=profile.rules.periods)
        if (paid := side.terms.payment_frequency) not in allowed:
            names = listed("at maturity" if each == TERM else each for each in allowed)
            yield breach("10", f"{side.name} is paid every {paid}; eligible are {names}")


def _allowed_offset(profile: TradeProfile, side: LegProfile) -> Days:
    if profile.category is Product.FRA:
        in_advance = side.option and side.terms.pay_in_advance and side.option.advance_offset
        return in_advance or profile.rules.arrears_offset
    if side.option:
        return side.option.fixing_offset
    # An index that is not eligible is held to the limits of the listed ones of its kind.
    overnight = side.overnight or profile.category is Product.OIS
    kin = (each for each in profile.rules.options if overnight == (not each.advance_offset))
    return next(kin).fixing_offset


def _allowed_lag(profile: TradeProfile, side: LegProfile) -> Days:
    if profile.category is Product.FRA:
        return Days(0, 0)
    if not side.option:
        return profile.rules.fixed_leg_lag
    return side.option.ois_lag if profile.category is Product.OIS else side.option.irs_lag


def _within(paragraph: str, what: str, days: int, calendar: bool, limit: Days) -> Iterator[Reason]:
    if (days and calendar) or not limit.allows(days):
        stated = f"{days} calendar days" if days and calendar else days
        yield breach(paragraph, f"{what} is {stated}; in Business Days it must be {limit}")
