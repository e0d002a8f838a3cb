"""Warnings about a bid. They rest on the terms and the firm's own figures, and on nothing else."""

from decimal import Decimal

from auctions.bids.tickets import Prices
from auctions.models import Auction, Invitation
from closeout_core.money import payment
from closeout_core.values import Frozen
from journal.refusals import Refusal

SLIP_FACTOR = 5  # Low enough to catch one digit too many or too few on a price that also moved.


# A warning about a bid, under its name in the API's description. Code calls it `BidWarning`.
class Caution(Frozen):
    code: str
    message: str


BidWarning = Caution


class NeedsConfirmation(Refusal):
    """The refusal of a bid that has warnings and was not confirmed."""

    status = 400

    def __init__(self, warnings: list[BidWarning]) -> None:
        message = 'The bid was not taken. To place it despite its warnings, send "confirm": true.'
        super().__init__("needs_confirmation", message)
        self.warnings = warnings


def warnings_for(
    auction: Auction,
    invitation: Invitation,
    prices: Prices,
    last: Prices | None = None,
    reference: Decimal | None = None,
) -> list[BidWarning]:
    """The format's own warnings, and then slips against the reference price or the last bid."""
    if prices.withdrawn:
        message = "Your bid is mandatory. Unless you bid again, you will count as not having bid."
        warning = BidWarning(code="mandatory_withdrawn", message=message)
        return [warning] if invitation.mandatory else []
    found = auction.format.warnings(prices, invitation.member.code)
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
            found.append(BidWarning(code=f"{slip}_slip", message=message))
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
