"""A lot in identical units, and the slices that its winners take, which add up to it exactly."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import TypeVar

from closeout_core import money
from closeout_core.lots import Holding
from closeout_core.positions import Position
from closeout_core.swaps.changes.sizes import notional_of, resized
from closeout_core.swaps.trade import Trade

Held = TypeVar("Held", Trade, Position, Holding)


def size_of(holding: Holding) -> Decimal:
    """A position's quantity, or a swap's notional."""
    return holding.quantity if isinstance(holding, Position) else notional_of(holding)


def divided(position: Position, units: int) -> tuple[Position | None, Position | None]:
    """The most of a position that divides into so many units, and its remainder.

    Both are on the position's own side. Either is None if there is nothing of it.
    """
    rest = position.quantity % (units * position.denomination)  # It keeps the quantity's sign.
    whole, left = (
        position._replace(quantity=part) if part else None
        for part in (position.quantity - rest, rest)
    )
    return whole, left


def undivided(holdings: Iterable[Holding], units: int) -> list[str]:
    """The ids of the positions that so many units would not share evenly."""
    return [each.id for each in holdings if isinstance(each, Position) and divided(each, units)[1]]


def too_small(holdings: Iterable[Holding], units: int) -> list[str]:
    """The ids of the swaps of which a unit would have less than one minor unit of notional."""
    least = cache(lambda currency: money.from_minor(units, currency))
    return [
        each.id
        for each in holdings
        if isinstance(each, Trade) and any(0 < g.notional < least(g.currency) for g in each.legs)
    ]


def one_unit(holdings: Sequence[Held], units: int) -> list[Held]:
    """What bidders price: each holding divided by the units, with a swap's amounts rounded."""
    if units == 1:
        return list(holdings)
    part = cache(lambda amount, currency: money.rounded(Fraction(amount) / units, currency))
    return [
        each._replace(quantity=each.quantity / units)
        if isinstance(each, Position)
        else resized(each, part)
        for each in holdings
    ]


class Slices:
    """One way of sharing holdings: among takers who have so many units each.

    Every amount of a swap is shared in minor units by largest remainder, and a position in its
    denomination. A tie goes to the earlier taker. Shares go by size, so that the two sides of a
    trade are cut alike.
    """

    def __init__(self, units: Sequence[int]) -> None:
        self.units, self._weights = tuple(units), dict(enumerate(units))
        self._amounts = cache(lambda amount, ccy: self._shares(amount, money.from_minor(1, ccy)))
        self._quantities = cache(self._shares)

    def sizes(self, holding: Holding) -> tuple[Decimal, ...]:
        """Each taker's quantity or notional."""
        if isinstance(holding, Position):
            return self._quantities(holding.quantity, holding.denomination)
        leg = holding.sized_leg()
        return self._amounts(leg.notional, leg.currency)

    def taken(self, holdings: Sequence[Held], taker: int) -> list[Held]:
        """One taker's slice of each holding."""
        if self._weights[taker] == sum(self._weights.values()):
            return list(holdings)
        return self._cut(holdings, lambda shares: shares[taker])

    def others(self, holdings: Sequence[Held], taker: int) -> list[Held]:
        """What all the other takers have of each holding together."""
        return self._cut(holdings, lambda shares: sum(shares) - shares[taker])

    def _cut(
        self, holdings: Sequence[Held], part: Callable[[Sequence[Decimal]], Decimal]
    ) -> list[Held]:
        return [
            each._replace(quantity=part(self.sizes(each)))
            if isinstance(each, Position)
            else resized(each, lambda amount, currency: part(self._amounts(amount, currency)))
            for each in holdings
        ]

    def share(self, amount: Decimal, currency: str, taker: int) -> Decimal:
        """One taker's part of an amount of money, such as a holding's value."""
        return self._amounts(amount, currency)[taker]

    def _shares(self, amount: Decimal, step: Decimal) -> tuple[Decimal, ...]:
        steps, finer = divmod(abs(amount), step)
        shares = [count * step for count in money.split(int(steps), self._weights).values()]
        if finer:  # A notional may be stated more finely than its currency is paid.
            shares[max(self._weights, key=self._weights.__getitem__)] += finer
        return tuple(-share if amount < 0 else share for share in shares)
