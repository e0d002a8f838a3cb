"""Warnings about a bid. They rest on the terms and the firm's own figures, and on nothing else."""

from decimal import Decimal

from auctions.bids.tickets import Prices, units
from auctions.models import Auction
from auctions.terms import HedgingTerms
from closeout_core.money import payment, written
from closeout_core.rulebook import hedging
from closeout_core.rulebook.case import Line
from closeout_core.values import Frozen
from journal.refusals import Refusal

SLIP_FACTOR = 5  # Low enough to catch one digit too many or too few on a price that also moved.


class Caution(Frozen):
    code: str
    message: str


class NeedsConfirmation(Refusal):
    status = 400

    def __init__(self, warnings: list[Caution]) -> None:
        message = 'The bid was not taken. To place it despite its warnings, send "confirm": true.'
        super().__init__("needs_confirmation", message)
        self.warnings = warnings


def cautions(
    auction: Auction, prices: Prices, last: Prices | None, reference: Decimal | None, must_bid: bool
) -> list[Caution]:
    if prices.withdrawn:
        message = "Your bid is mandatory. Unless you bid again, you will count as not having bid."
        return [Caution(code="mandatory_withdrawn", message=message)] if must_bid else []
    terms = auction.terms
    found = _line_cautions(prices.lines or (), terms) if isinstance(terms, HedgingTerms) else []
    name, yardstick = "reference price", reference
    if reference is None and last:
        name, yardstick = "last bid", next(iter(_levels(last).values()), None)
    for place, level in _levels(prices).items():
        if slip := yardstick and _slip(level, yardstick):
            assert yardstick is not None
            message = (
                f"Check the {slip}{place}. {payment(level, auction.currency)}, "
                f"but at your {name} {payment(yardstick, auction.currency).replace('You', 'you')}."
            )
            found.append(Caution(code=f"{slip}_slip", message=message))
    return found


def _levels(prices: Prices) -> dict[str, Decimal]:
    if prices.price is not None:
        return {"": prices.price}
    return {
        f" of A in line {number}": line.price_a
        for number, line in enumerate(prices.lines or (), 1)
        if line.price_a is not None
    }


def _slip(price: Decimal, yardstick: Decimal) -> str:
    if price * yardstick < 0:
        return "sign"
    smaller, larger = sorted((abs(price), abs(yardstick)))
    return "size" if larger >= smaller * SLIP_FACTOR else ""


def _line_cautions(lines: tuple[Line, ...], terms: HedgingTerms) -> list[Caution]:
    found = []
    for number, line in enumerate(lines, 1):
        width = hedging.spread(line)
        if width is None:
            code, cause = "invalid_line", "lacks a price, so it is invalid and will not count"
        elif not hedging.is_valid(line, terms.max_spread):
            code = "invalid_line"
            cause = (
                f"is {'crossed by ' if width < 0 else ''}{written(abs(width), terms.currency)}"
                f"{'' if width < 0 else ' wide'}, above the Maximum Hedging Spread of "
                f"{written(terms.max_spread, terms.currency)}, so it is invalid and will not count"
            )
        elif width < 0:
            code = "crossed_line"
            cause = (
                f"is crossed by {written(-width, terms.currency)}: you would buy A for more than "
                "you would sell it. It is valid, and can win"
            )
        else:
            continue
        found.append(Caution(code=code, message=f"Line {number} {cause}."))
    valid = hedging.valid_units(lines, terms.max_spread)
    if valid < terms.minimum_units:
        message = (
            f"You are {units(terms.minimum_units - valid)} short of the minimum of "
            f"{terms.minimum_units}, so part of your contribution would be juniorized."
        )
        found.append(Caution(code="below_minimum", message=message))
    return found
