"""A firm's services for a sealed bid: checking, placing, replacing and withdrawing it."""

from datetime import datetime
from decimal import Decimal
from uuid import UUID

from auctions.bids import intake
from auctions.bids.currency_labels import Labelled
from auctions.bids.entrants import Entrants
from auctions.bids.storage import Submission
from auctions.bids.tickets import InWords, Ticket, in_words, prices_of
from auctions.bids.warnings import BidWarning
from auctions.models import Auction, Bid, Invitation
from closeout_core.proof.signatures import Json
from closeout_core.values import Amount, Faults, Frozen
from journal.locks import change, locked
from journal.refusals import Refusal
from members.models import TRADER, Member, Role

LONGEST_KEY = 200


class Check(Frozen):
    """What a ticket means, and what we would warn of."""

    words: InWords
    warnings: list[BidWarning]


class Reference(Labelled):
    """The firm's own idea of the price: for the unit, or for one unit of portfolio A."""

    price: Amount | None


def check_bid(by: Role, auction: Auction, ticket: Ticket) -> Check:
    """What a ticket means, and what we would warn of. Nothing is stored."""
    by.require(TRADER)
    prices, code = prices_of(ticket, auction), ticket.member or by.firm.code
    warnings = Entrants(auction, [code]).warnings(by.firm, code, prices)
    return Check(words=in_words(prices, auction, code), warnings=warnings)


def place_bid(
    by: Role, auction_id: UUID, ticket: Ticket, received_at: datetime, key: str = ""
) -> Bid:
    """Place a bid. Once this returns, it is committed and will be counted."""
    return submit(auction_id, own_bid(by, ticket, received_at, key))


def own_bid(by: Role, ticket: Ticket, received_at: datetime, key: str) -> Submission:
    """A trader's ticket, ready for the queue."""
    by.require(TRADER)
    if len(key) > LONGEST_KEY or not key.isprintable():
        raise Faults([("Idempotency-Key", f"this is at most {LONGEST_KEY} printable characters")])

    def require_no_approval(last: Json | None) -> None:
        if by.firm.bids_need_approval:
            message = "Your firm has a second person approve each bid. Send it to drafts/ instead."
            raise Refusal("needs_approval", message)

    return Submission(by, by.firm, ticket, received_at, key, require_no_approval)


def submit(auction_id: UUID, submission: Submission) -> Bid:
    return intake.take(auction_id, submission)


def invitation_for(auction: Auction, bidder: Member, code: str | None) -> Invitation:
    code = code or bidder.code
    return Entrants(auction, [code]).invitation(bidder, code)


def reference_of(by: Role, auction: Auction) -> Reference:
    known = invitation_for(auction, by.firm, None).reference_price
    return Reference(price=Decimal(known) if known else None)


def set_reference(by: Role, auction: Auction, reference: Reference, now: datetime) -> None:
    by.require(TRADER)
    reference.require_currency(auction.currency)
    with change():
        invitation = invitation_for(locked(auction), by.firm, None)
        invitation.set_reference_price("" if reference.price is None else f"{reference.price:.2f}")
        auction.log(now, by, "reference.set", member=by.firm.code)
