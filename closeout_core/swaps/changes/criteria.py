"""The Trade Criteria of 2.6.1 and 4.8.1, read off the payments that are still to come.

Two trades with equal criteria pay the same for each unit of size, in any market. What is past, such
as the Effective Date or a stub that has been paid, does not count.
"""

from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from math import isnan
from typing import NamedTuple

from closeout_core.swaps.changes.remaining import LegLeft, TradeLeft
from closeout_core.swaps.days import Floats
from closeout_core.swaps.trade import Compounding, Trade


class Nettable(NamedTuple):
    """A trade as netting sees it: its Trade Criteria, its signed size and its fixed rate."""

    place: int
    trade: Trade
    criteria: Hashable  # all but the rate below
    size: Decimal  # the current notional; negative where we pay the leading leg
    rate: Decimal | None  # the fixed rate, where it could be blended


def nettable(place: int, left: TradeLeft) -> Nettable | None:
    """What netting needs to know of a trade; None where nothing with a notional is left."""
    legs = sorted(left.legs, key=_order)
    sized = (own for own in legs if len(own.notional) and own.notional[0] and not own.leg.fx_reset)
    if not (leading := next(sized, None)):
        return None
    size = _exact(leading.notional[0]) * (-1 if leading.leg.pay else 1)
    fixed = [own for own in legs if not own.leg.floating]
    blendable = fixed[0] if len(fixed) == 1 and _is_linear(fixed[0]) else None
    criteria = (
        left.trade.product,
        tuple(_of_leg(own, size, own is blendable) for own in legs),
        tuple((day, currency, _per(amount, size)) for day, currency, amount in left.fees),
    )
    return Nettable(place, left.trade, criteria, size, blendable.leg.rate if blendable else None)


def _order(own: LegLeft) -> tuple[object, ...]:
    return (
        bool(own.leg.floating),
        own.leg.currency,
        own.setting[:1],
        own.leg.effective,
        own.leg.rate,
    )


def _is_linear(own: LegLeft) -> bool:
    """Whether the leg's amounts are in proportion to one rate."""
    leg = own.leg
    stated = own.stubs or leg.rate_steps or leg.known_amount is not None
    return not stated and leg.terms.compounding is Compounding.NONE


def _of_leg(own: LegLeft, size: Decimal, blendable: bool) -> Hashable:
    leg, style = own.leg, own.style
    signed = -size if leg.pay else size
    states = leg.known_amount is not None or leg.initial_stub or leg.final_stub
    opening = _per(leg.notional, signed) if own.from_first else None
    return (
        leg.currency,
        own.setting,
        (style.day_count, style.compounding, leg.terms.fra_discounting),
        (style.period.convention, style.payment.adjustment.convention),
        own.dates.tobytes(),
        None if blendable else own.rate.tobytes(),
        _each_per(own.notional if leg.notional_steps else own.notional[:1], signed),
        _each_per(own.stated, signed) if states else (),
        tuple(sorted(own.stubs.items())),
        tuple((day, _per(amount, size)) for day, amount in own.exchanges),
        (leg.fx_reset, leg.exchanges, opening) if leg.fx_reset else None,
    )


def _each_per(figures: Floats, size: Decimal) -> Hashable:
    """Each change in a column, by row: a schedule that has run its course equals none."""
    column = [None if isnan(figure) else figure for figure in figures.tolist()]
    return tuple(
        (row, None if figure is None else _per(_exact(figure), size))
        for row, (last, figure) in enumerate(pairwise([None, *column]))
        if figure != last
    )


def _per(amount: Decimal, size: Decimal) -> Fraction | int:
    if abs(amount) == abs(size):
        return 1 if amount == size else -1
    return Fraction(amount) / Fraction(size)


def _exact(figure: float) -> Decimal:
    """The decimal that a float was made from, which is its shortest spelling."""
    return Decimal(repr(float(figure)))
