"""What a trader submits, and what it means in words."""

from decimal import Decimal
from typing import Any

from pydantic import Field, StrictBool

from auctions.models import Auction
from auctions.terms import HedgingTerms
from closeout_core.money import payment, require_minor, written
from closeout_core.rulebook import hedging
from closeout_core.rulebook.case import Line, Lines
from closeout_core.values import Amount, Code, Faults, Frozen


class Prices(Frozen):
    """A price is what the bidder pays; a negative one is paid to the bidder."""

    price: Amount | None = Field(None, description="In a DM Auction.")
    lines: Lines | None = Field(None, description="In a Hedging Auction.")
    withdrawn: StrictBool = Field(False, description="Withdraws the standing bid.")


class Ticket(Prices):
    member: Code | None = Field(None, description="The firm that it counts for, if not your own.")
    confirm: StrictBool = Field(False, description="Take the bid despite any warnings.")


class LineInWords(Frozen):
    units: int
    a: str
    b: str
    spread: str
    valid: bool


class InWords(Frozen):
    text: str
    lines: list[LineInWords] = []


def prices_of(ticket: Prices, auction: Auction) -> Prices:
    """The ticket's prices in the currency's own decimals, so that equal bids look equal."""
    wanted, other = ("lines", "price") if auction.kind == "hedging" else ("price", "lines")
    if getattr(ticket, other) is not None:
        raise Faults([(other, f"a bid in a {auction.get_kind_display()} has {wanted} instead")])
    if ticket.withdrawn and getattr(ticket, wanted) is not None:
        raise Faults([(wanted, "a withdrawal has no prices")])
    if not ticket.withdrawn and getattr(ticket, wanted) in (None, ()):
        raise Faults([(wanted, "this is required, but missing")])

    faults = []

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
            )
            for index, line in enumerate(ticket.lines)
        ),
        withdrawn=ticket.withdrawn,
    )
    if faults:
        raise Faults(faults)
    return prices


def stored(prices: Prices) -> dict[str, Any]:
    return prices.model_dump(mode="json", exclude_defaults=True)


def in_words(prices: Prices, auction: Auction) -> InWords:
    terms = auction.terms
    if prices.price is not None:
        return InWords(text=f"{payment(prices.price, auction.currency)} if you win.")
    if not prices.lines or not isinstance(terms, HedgingTerms):
        return InWords(text="The bid is withdrawn.")
    valid = hedging.valid_units(prices.lines, terms.max_spread)
    return InWords(
        text=f"{units(valid)} in valid lines, against a minimum of {terms.minimum_units}.",
        lines=[_line_in_words(line, terms) for line in prices.lines],
    )


def _line_in_words(line: Line, terms: HedgingTerms) -> LineInWords:
    a, b = (
        "No price" if price is None else f"{payment(price, terms.currency)} a unit"
        for price in (line.price_a, line.price_b)
    )
    width = hedging.spread(line)
    if width is None:
        spread = "needs both prices"
    else:
        spread = f"{'crossed by ' if width < 0 else ''}{written(abs(width), terms.currency)}"
    valid = hedging.is_valid(line, terms.max_spread)
    return LineInWords(units=line.units, a=a, b=b, spread=spread, valid=valid)


def units(count: int) -> str:
    return f"{count:,} unit{'' if count == 1 else 's'}"
