"""Slips of sign and size: a price held against the like price that the firm itself gave."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from auctions.bids.tickets import Prices
from closeout_core.money import ZERO
from closeout_core.rulebook.case import Line

SLIP_FACTOR = 5  # Low enough to catch one digit too many or too few on a price that also moved.
REFERENCE, LAST_BID = "reference price", "last bid"


@dataclass(frozen=True)
class Yardsticks:
    """The bidder's own figures."""

    reference: Decimal | None = None
    last: Prices | None = None  # Its last bid with prices, though that may have been withdrawn.
    last_stands: bool = False


class Slip(NamedTuple):
    """One price that is unlike its yardstick."""

    kind: str  # "sign" or "size".
    place: str
    price: Decimal
    against: str
    yardstick: Decimal


def slips(prices: Prices, own: Yardsticks, max_spread: Decimal | None) -> Iterator[Slip]:
    """The prices that look like slips, at most one for each line.

    A reference price outranks the last bid, unless it is 0.
    """
    lines, earlier = _lines(prices), _lines(own.last) if own.last else ()
    for number, (line, like) in enumerate(zip(lines, _likes(lines, earlier), strict=True), 1):
        held = [("A", line.price_a, REFERENCE, own.reference)]
        if like and not own.reference:
            held.append(("A", line.price_a, LAST_BID, like.price_a))
            held.append(("B", line.price_b, LAST_BID, like.price_b))
        for side, price, against, yardstick in held:
            if price is None or yardstick is None:
                continue
            if kind := _slip(price, yardstick, max_spread or ZERO):
                of_side = "" if max_spread is None else f" of {side}"
                place = f"{of_side} in line {number}" if prices.lines else ""
                yield Slip(kind, place, price, against, yardstick)
                break


def stops_every_program(prices: Prices, own: Yardsticks) -> bool:
    """Whether release 1.0.0 refused this bid unless it was confirmed.

    It held each price for A against one figure. What it took, a program can still rely on.
    """
    yardstick = own.reference
    if yardstick is None and own.last and own.last_stands:
        yardstick = next(iter(_prices_of_a(own.last)), None)
    return bool(yardstick and any(_slip(a, yardstick, ZERO) for a in _prices_of_a(prices)))


def _lines(prices: Prices) -> Sequence[Line]:
    """The bid as two-way lines, in which a one-sided price stands as that for A."""
    return [
        line if line.price is None else Line(units=line.units, price_a=line.price)
        for line in prices.lines or [Line(units=1, price=prices.price)]
    ]


def _prices_of_a(prices: Prices) -> list[Decimal]:
    return [line.price_a for line in _lines(prices) if line.price_a is not None]


def _likes(lines: Sequence[Line], earlier: Sequence[Line]) -> list[Line | None]:
    """For each line, the earlier one that it takes the place of; None if its prices are kept."""
    gone, changed = list(earlier), []
    for at, line in enumerate(lines):
        kept = [old for old in gone if (old.price_a, old.price_b) == (line.price_a, line.price_b)]
        if kept:
            gone.remove(kept[0])
        else:
            changed.append(at)
    if len(changed) == len(gone):
        likes = dict(zip(changed, gone, strict=True))
    else:  # Lines were added or taken out, so their order says nothing.
        likes = {at: _nearest(lines[at], earlier) for at in changed if earlier}
    return [likes.get(at) for at in range(len(lines))]


def _nearest(line: Line, earlier: Sequence[Line]) -> Line:
    def distance(old: Line) -> Decimal:
        pairs = ((line.price_a, old.price_a), (line.price_b, old.price_b))
        return sum((abs((new or ZERO) - (was or ZERO)) for new, was in pairs), ZERO)

    return min(earlier, key=distance)


def _slip(price: Decimal, yardstick: Decimal, near_zero: Decimal) -> str:
    """The kind of slip that a price is: "sign", "size", or "" for none.

    Nothing is a multiple of 0, so there a price may lie only `near_zero` away.
    """
    if not yardstick:
        return "size" if abs(price) > near_zero else ""
    if price * yardstick < 0:
        return "sign"
    smaller, larger = sorted((abs(price), abs(yardstick)))
    return "size" if larger >= smaller * SLIP_FACTOR else ""
