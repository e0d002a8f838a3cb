"""Rates, spreads and notionals, and their schedules: paragraphs (8), (9) and (11)."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from closeout_core.swaps import remarks
from closeout_core.swaps.eligibility.profile import LegProfile, TradeProfile
from closeout_core.swaps.eligibility.reasons import Reason, breach
from closeout_core.swaps.trade import Leg, Product, Step, Trade


def figures(trade: Trade, profile: TradeProfile) -> Iterator[Reason]:
    is_fra = profile.category is Product.FRA
    if is_fra and len({leg.notional for leg in trade.legs}) > 1:
        yield breach("11", "the legs of an FRA must have the same notional")
    for leg, side in zip(trade.legs, profile.sides, strict=True):
        if not leg.floating:
            yield from _decimals(leg, side, profile)
        elif is_fra and leg.rate:
            yield from (breach(each, "an FRA may not have a spread") for each in ("9", "15"))
        if leg.rate_steps and (cause := _no_schedule(side, profile)):
            yield breach("9", f"{side.name} may not change its rate or spread, as {cause}")
        least = profile.rules.least_notional.get(leg.currency, 0)
        notional = min([leg.notional, *_values(leg, leg.notional_steps)])
        # A leg with a known amount needs no notional; another without one was not read in full.
        stated = leg.notional or (leg.known_amount is None and not trade.unsupported)
        if notional < least and stated:
            yield breach("11", f"the notional {notional:f} is below {leg.currency} {least}")
        if is_fra and leg.notional_steps:
            yield breach("11", "the notional of an FRA may not change")
        if leg.exchanges and any(leg.exchanges):
            yield breach("11", "notional amounts may not be exchanged")


def step_dates(leg: Leg, side: LegProfile, starts: set[date]) -> Iterator[Reason]:
    for paragraph, what, steps in (
        ("9", "rate or spread", leg.rate_steps),
        ("11", "notional", leg.notional_steps),
    ):
        days = (step.start for step in steps if leg.effective < step.start < leg.termination)
        if stray := next((day for day in days if day not in starts), None):
            message = f"the {what} of {side.name} changes on {stray}, when no period starts"
            yield breach(paragraph, message)


def _values(leg: Leg, steps: tuple[Step, ...]) -> list[Decimal]:
    return [step.value for step in steps if step.start < leg.termination]


def _decimals(leg: Leg, side: LegProfile, profile: TradeProfile) -> Iterator[Reason]:
    """Decimals are counted as the record writes the rate: the table in per cent, FpML not."""
    scale = 2 if remarks.FROM_TABLE in profile.remarks else 0
    most = profile.rules.rate_decimals
    for rate in (leg.rate, *_values(leg, leg.rate_steps)):
        if (digits := rate.scaleb(scale + most)) != digits.to_integral_value():
            written = rate.scaleb(scale)
            yield breach("8", f"the rate {written:f} of {side.name} has over {most} decimals")


def _no_schedule(side: LegProfile, profile: TradeProfile) -> str | None:
    if profile.category in (Product.OIS, Product.FRA):
        return f"the trade is {profile.name}"
    if side.zero_coupon:
        return "it is a zero coupon leg"
    return "it compounds" if side.compounds else None
