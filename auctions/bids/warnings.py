"""Warnings about a bid. They rest on the terms and the firm's own figures, and on nothing else."""

from collections.abc import Iterator

from pydantic import Field

from auctions.bids.house_copies import without_reference
from auctions.bids.slips import Yardsticks, slips, stops_every_program
from auctions.bids.tickets import Prices, Ticket, units
from auctions.models import Auction, Invitation
from auctions.ranking import rankings
from closeout_core.money import payment
from closeout_core.values import Frozen
from journal.refusals import Refusal
from members.models import Member


class Caution(Frozen):
    """A warning about a bid."""

    code: str
    message: str
    # Left out where it is false, so that a receipt is shown exactly as it was signed.
    advisory: bool = Field(
        False,
        description="If true, it stops only a bid that was sent with `strict`.",
        exclude_if=lambda advisory: not advisory,
    )

    def on_receipt(self) -> dict[str, object]:
        """The warning as a receipt holds it.

        Operators read receipts after the close, and must never learn a reference price.
        """
        return self.model_dump() | {"message": without_reference(self.message)}


BidWarning = Caution  # The API's description knows it as Caution.


class NeedsConfirmation(Refusal):
    """The refusal of a bid that has warnings and was not confirmed."""

    status = 400

    def __init__(self, warnings: list[BidWarning]) -> None:
        message = 'The bid was not taken. To place it despite its warnings, send "confirm": true.'
        super().__init__("needs_confirmation", message)
        self.warnings = warnings


def require_confirmed(ticket: Ticket, warnings: list[BidWarning]) -> None:
    stopping = {each.code for each in warnings if ticket.strict or not each.advisory}
    if stopping - set(ticket.confirmed) and not ticket.confirm:
        raise NeedsConfirmation(warnings)


def warnings_for(
    auction: Auction,
    invitation: Invitation,
    prices: Prices,
    own: Yardsticks | None = None,
    bidder: Member | None = None,
) -> list[BidWarning]:
    """The format's own warnings, and then slips. `bidder` is by default the invited firm."""
    firm = invitation.member
    if prices.withdrawn:
        message = "Your bid is mandatory. Unless you bid again, you will count as not having bid."
        if bidder not in (None, firm):
            message = f"{firm} must bid. Unless it gets a new bid, it counts as not having bid."
        warning = BidWarning(code="mandatory_withdrawn", message=message)
        return [warning] if invitation.mandatory else []
    found = auction.format.warnings(prices)
    least, valid = auction.format.minimum(firm.code), auction.format.valid_units(prices)
    if invitation.mandatory and valid < least:
        message = f"You are {units(least - valid)} short of the minimum of {least}."
        if bidder in (None, firm):  # How a firm ranks is not told to whoever bids for it.
            move = rankings(auction, firm).if_short(auction, firm.code, valid)
            message += f" {auction.format.if_short(invitation, valid, move)}"
        found.append(BidWarning(code="below_minimum", message=message))
    return [*found, *_slips(auction, prices, own or Yardsticks())]


def _slips(auction: Auction, prices: Prices, own: Yardsticks) -> Iterator[BidWarning]:
    for slip in slips(prices, own, auction.format.max_spread):
        check = f"Check the {slip.kind}{slip.place}. {payment(slip.price, auction.currency)}"
        usual = payment(slip.yardstick, auction.currency).replace("You", "you")
        yield BidWarning(
            code=f"{slip.kind}_slip",
            message=f"{check}, but at your {slip.against} {usual}.",
            advisory=not stops_every_program(prices, own),
        )


def replacing(
    firm: Member, placed_by: Member, bidder: Member, prices: Prices, role: str
) -> Caution:
    """The warning for a bid that ends one which another firm placed.

    `role` is what an appointee is called.
    """
    if bidder == firm:
        whose = f"Your {role}, {placed_by}, placed the bid that counts for your firm."
    else:  # One appointee is not told of another.
        other = f"{firm} itself" if placed_by == firm else f"Another firm that bids for {firm}"
        whose = f"{other} placed the bid that counts for it."
    message = f"{whose} This {'withdraws' if prices.withdrawn else 'replaces'} that bid."
    return Caution(code="placed_by_another", message=message, advisory=True)
