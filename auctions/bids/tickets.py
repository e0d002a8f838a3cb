"""What a trader submits, and what it means in words."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from pydantic import Field, StrictBool

from auctions.bids.currency_labels import Labelled
from auctions.models import Auction
from closeout_core.money import require_minor
from closeout_core.rulebook.case import Line, Lines
from closeout_core.values import Amount, Code, Faults, Frozen


class Prices(Frozen):
    """The prices of one bid: what the bidder pays or, where negative, is paid."""

    price: Amount | None = Field(None, description="In a one-sided DM Auction of one unit.")
    lines: Lines | None = Field(None, description="In any other auction.")
    withdrawn: StrictBool = Field(False, description="Withdraws the standing bid.")


class Ticket(Labelled, Prices):
    """A bid as it is submitted: its prices, and for whom."""

    member: Code | None = Field(None, description="The firm that it counts for, if not your own.")
    confirm: StrictBool = Field(False, description="Take the bid despite any warnings.")
    confirmed: tuple[Code, ...] = Field(
        (), max_length=20, description="Take it despite the warnings with these codes alone."
    )
    strict: StrictBool = Field(False, description="Let advisory warnings stop it too.")


class LineInWords(Frozen):
    """What one line means, and whether it is valid. A one-sided line has `a` alone."""

    units: int
    a: str
    b: str
    spread: str
    valid: bool


class InWords(Frozen):
    """What a bid means, as its receipt says it."""

    text: str
    lines: list[LineInWords] = []


def prices_of(ticket: Prices, auction: Auction) -> Prices:
    """The ticket's prices in the currency's own decimals, so that equal bids look equal."""
    format_ = auction.format
    # A program may always send lines, also when a repeat turns out to have one unit left.
    one_sided = ticket.price is None and any(line.price is not None for line in ticket.lines or ())
    wanted, other = ("lines", "price") if format_.has_lines or one_sided else ("price", "lines")
    if getattr(ticket, other) is not None:
        what = f"{auction}" if format_.sells_portfolio and format_.has_lines else ""
        what = what or f"a {auction.get_kind_display()}"
        raise Faults([(other, f"a bid in {what} has {wanted} instead")])
    if ticket.withdrawn and getattr(ticket, wanted) is not None:
        raise Faults([(wanted, "a withdrawal has no prices")])
    if not ticket.withdrawn and getattr(ticket, wanted) in (None, ()):
        raise Faults([(wanted, "this is required, but missing")])

    if isinstance(ticket, Labelled):
        ticket.require_currency(auction.currency)
    faults = list(_misplaced(ticket.lines or (), format_.is_two_sided))

    def exact(place: str, amount: Decimal | None) -> Decimal | None:
        try:
            return None if amount is None else require_minor(amount, auction.currency)
        except ValueError as error:
            faults.append((place, str(error)))
            return None

    prices = Prices(
        price=exact("price", ticket.price),
        lines=ticket.lines
        and tuple(
            Line(
                units=line.units,
                price_a=exact(f"lines[{index}].price_a", line.price_a),
                price_b=exact(f"lines[{index}].price_b", line.price_b),
                price=exact(f"lines[{index}].price", line.price),
            )
            for index, line in enumerate(ticket.lines)
        ),
        withdrawn=ticket.withdrawn,
    )
    if faults:
        raise Faults(faults)
    return prices


def _misplaced(lines: Sequence[Line], two_sided: bool) -> Iterator[tuple[str, str]]:
    for index, line in enumerate(lines):
        if two_sided and line.price is not None:
            yield f"lines[{index}].price", "this auction is two-sided: give price_a and price_b"
        elif not two_sided and (line.price_a is not None or line.price_b is not None):
            yield f"lines[{index}].price", "this auction is one-sided: give this price and no other"
        elif not two_sided and line.price is None:
            yield f"lines[{index}].price", "this is required, but missing"


def stored(prices: Prices) -> dict[str, Any]:
    return prices.model_dump(mode="json", exclude_defaults=True)


def in_words(prices: Prices, auction: Auction, member: str) -> InWords:
    """What checked prices mean, as a bid that counts for `member`."""
    if prices.withdrawn:
        return InWords(text="The bid is withdrawn.")
    return auction.format.in_words(prices, member)


def units(count: int) -> str:
    return f"{count:,} unit{'' if count == 1 else 's'}"
