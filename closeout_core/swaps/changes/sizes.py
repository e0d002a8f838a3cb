"""The same trade in another size, or in several parts."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction

from closeout_core import money
from closeout_core.swaps.trade import Leg, Step, StubRate, Trade

Resize = Callable[[Decimal, str], Decimal]  # of an amount in a currency


def notional_of(trade: Trade) -> Decimal:
    return trade.sized_leg().notional


def scaled(trade: Trade, factor: Fraction) -> Trade:
    """The trade with its amounts times `factor`. A negative one gives the other side."""
    sized = resized(trade, lambda amount, ccy: money.rounded(Fraction(amount) * abs(factor), ccy))
    return sized.opposite() if factor < 0 else sized


def split(trade: Trade, notionals: Sequence[Decimal]) -> list[Trade]:
    """The trade in parts with these notionals.

    Every amount is shared out in minor units, so that the parts add up to the trade.
    """
    if any(leg.notional_steps or leg.rate_steps for leg in trade.legs):
        raise ValueError(
            f"trade {trade.id} has a schedule of notionals, rates or spreads, and cannot be split"
        )
    leg = trade.sized_leg()
    if not all(part.is_finite() and 0 < part <= leg.notional for part in notionals):
        whole = money.written(leg.notional, leg.currency)
        raise ValueError(f"each part of trade {trade.id} must be above 0 and within its {whole}")
    for part in notionals:
        money.require_minor(part, leg.currency)
    if (total := sum(notionals, Decimal(0))) != leg.notional:
        found, whole = (money.written(each, leg.currency) for each in (total, leg.notional))
        raise ValueError(f"the parts add up to {found}, but trade {trade.id} is for {whole}")
    weights = dict(enumerate(notionals))

    def part_of(place: int) -> Resize:
        def resize(amount: Decimal, currency: str) -> Decimal:
            # By size, so that the two sides of a trade are split alike.
            shares = money.split(abs(money.to_minor(amount, currency)), weights)
            return money.from_minor(shares[place] * (-1 if amount < 0 else 1), currency)

        return resize

    return [resized(trade, part_of(place)) for place in weights]


def resized(trade: Trade, resize: Resize) -> Trade:
    return trade._replace(
        legs=tuple(_resized_leg(leg, resize) for leg in trade.legs),
        fees=tuple(fee._replace(amount=resize(fee.amount, fee.currency)) for fee in trade.fees),
    )


def _resized_leg(leg: Leg, resize: Resize) -> Leg:
    def steps(own: tuple[Step, ...]) -> tuple[Step, ...]:
        return tuple(Step(start, resize(value, leg.currency)) for start, value in own)

    def optional(amount: Decimal | None) -> Decimal | None:
        return None if amount is None else resize(amount, leg.currency)

    def stub(own: StubRate | None) -> StubRate | None:
        return own and own._replace(amount=optional(own.amount))

    return leg._replace(
        notional=resize(leg.notional, leg.currency),
        notional_steps=steps(leg.notional_steps),
        known_amount=optional(leg.known_amount),
        known_amount_steps=steps(leg.known_amount_steps),
        initial_stub=stub(leg.initial_stub),
        final_stub=stub(leg.final_stub),
    )
