"""Placing, replacing and withdrawing a sealed bid."""

import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from decimal import Decimal

from django.db import DatabaseError
from django.utils import timezone

from auctions import audiences
from auctions.cautions import Caution, NeedsConfirmation, cautions
from auctions.models import Auction, Bid, Invitation
from auctions.tickets import InWords, Prices, Ticket, in_words, prices_of, stored
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotStored, Refusal
from members.models import TRADER, Member, Role
from rulebook.values import Amount, Faults, Frozen

log = logging.getLogger(__name__)
LONGEST_KEY = 200
MISSED = (
    "Your bid arrived in time, but we failed to store it, so it does not count. That is our "
    "fault. The operators have been alerted, and can excuse your firm."
)


class Check(Frozen):
    words: InWords
    warnings: list[Caution]


class Reference(Frozen):
    """The firm's own idea of the price: for the unit, or for one unit of portfolio A."""

    price: Amount | None


def check_bid(by: Role, auction: Auction, ticket: Ticket) -> Check:
    """What a ticket means, and what we would warn of. Nothing is stored."""
    by.require(TRADER)
    prices = prices_of(ticket, auction)
    invitation = invitation_for(auction, by.firm, ticket.member)
    warnings = _cautions(auction, invitation, by.firm, prices)
    return Check(words=in_words(prices, auction), warnings=warnings)


def place_bid(
    by: Role, auction: Auction, ticket: Ticket, received_at: datetime, key: str = ""
) -> Bid:
    """Once this returns, the bid is committed, and will be counted."""
    by.require(TRADER)
    if len(key) > LONGEST_KEY or not key.isprintable():
        raise Faults([("Idempotency-Key", f"this is at most {LONGEST_KEY} printable characters")])

    def require_no_approval() -> None:
        if by.firm.bids_need_approval:
            message = "Your firm has a second person approve each bid. Send it to drafts/ instead."
            raise Refusal("needs_approval", message)

    return submit(by, auction, ticket, received_at, key, require_no_approval)


def submit(
    by: Role,
    auction: Auction,
    ticket: Ticket,
    received_at: datetime,
    key: str,
    permit: Callable[[], None],
) -> Bid:
    """`permit` may refuse. It is asked under the lock, and not for a mere repetition."""
    try:
        with change():
            bid = store_bid(by, by.firm, locked(auction), ticket, received_at, key, permit)
    except DatabaseError as error:
        # The database's own message may quote the row, and with it the price.
        log.error("a bid in %s could not be stored: %s", auction.id, type(error).__name__)
        with suppress(DatabaseError):
            _alert(by, auction, ticket, received_at)
        message = "We could not confirm your bid. Send it again now; the operators are alerted."
        raise NotStored("not_stored", message) from None
    if bid is None:
        _alert(by, auction, ticket, received_at)
        raise Refusal("missed", MISSED)
    return bid


def store_bid(
    by: Role,
    bidder: Member,
    auction: Auction,
    ticket: Ticket,
    received_at: datetime,
    key: str = "",
    permit: Callable[[], None] = lambda: None,
) -> Bid | None:
    """Under the auction's lock. None means that it came in time, but the close came first."""
    prices = prices_of(ticket, auction)
    member_code, content = ticket.member or bidder.code, stored(prices)
    if key and (earlier := auction.bids.filter(bidder=bidder, key=key).first()):
        if (earlier.content, earlier.member.code) != (content, member_code):
            raise Refusal("key_reused", "This Idempotency-Key was used for a different bid.")
        return earlier
    require_on_time(auction, received_at)
    permit()
    invitation = invitation_for(auction, bidder, member_code)
    if auction.is_closed:
        return None
    if prices.withdrawn and not has_standing_bid(auction, invitation.member):
        raise Refusal("nothing_to_withdraw", "There is no bid to withdraw.")
    warnings = _cautions(auction, invitation, bidder, prices)
    if warnings and not ticket.confirm:
        raise NeedsConfirmation(warnings)
    bid = auction.bids.create(
        member=invitation.member,
        bidder=bidder,
        entered_by=by,
        received_at=received_at,
        withdrawn=prices.withdrawn,
        content=content,
        warnings=[warning.model_dump() for warning in warnings],
        key=key,
    )
    detail = {"member": member_code, "bidder": bidder.code, "receipt": bid.receipt}
    auction.log(received_at, by, "bid.withdrawn" if bid.withdrawn else "bid.placed", **detail)
    firms = [bid.member_id, bid.bidder_id]
    audiences.tell_firms(auction, firms, "bid", received_at, withdrawn=bid.withdrawn, **detail)
    return bid


def require_on_time(auction: Auction, received_at: datetime) -> None:
    if auction.state == Auction.State.CANCELLED:
        raise Refusal("cancelled", f"{auction} was cancelled. Your bid was not taken.")
    if not auction.opens_at or received_at < auction.opens_at:
        raise Refusal("not_open", f"{auction} has not opened yet. Your bid was not taken.")
    if auction.closes_at and received_at >= auction.closes_at:
        message = f"{auction} closed before this reached us. Any earlier bid of yours stands."
        raise Refusal("closed", message)


def invitation_for(auction: Auction, bidder: Member, code: str | None) -> Invitation:
    code = code or bidder.code
    invitations = auction.invitations.select_related("member")
    invitation = invitations.filter(member__code=code, member__defaulted_at=None).first()
    if invitation is None or not (
        invitation.member == bidder
        or auction.mandates.filter(member=invitation.member, bidder=bidder, active=True).exists()
    ):
        raise NotAllowed(f"{bidder.code} may not bid for {code} in this auction.")
    if invitation.excused_at:
        raise Refusal("excused", f"{code} was excused from this auction, and no longer takes part.")
    return invitation


def has_standing_bid(auction: Auction, member: Member) -> bool:
    last = auction.bids.filter(member=member).values_list("withdrawn", flat=True).last()
    return last is False


def _cautions(
    auction: Auction, invitation: Invitation, bidder: Member, prices: Prices
) -> list[Caution]:
    own = auction.bids.filter(member=invitation.member, bidder=bidder, withdrawn=False).last()
    last = Prices.model_validate(own.content) if own else None
    reference = invitation.reference_price if invitation.member == bidder else ""
    return cautions(
        auction, prices, last, Decimal(reference) if reference else None, invitation.mandatory
    )


def _alert(by: Role, auction: Auction, ticket: Ticket, received_at: datetime) -> None:
    member, now = ticket.member or by.firm.code, timezone.now()
    log.error("an on-time bid of %s in %s was not stored", by.firm.code, auction.id)
    with change():
        locked(auction).log(now, by, "bid.missed", member=member, received_at=received_at)
        audiences.tell_firms(auction, [by.firm.id], "missed", now, member=member)


def set_reference(by: Role, auction: Auction, reference: Reference, now: datetime) -> None:
    by.require(TRADER)
    with change():
        invitation = invitation_for(locked(auction), by.firm, None)
        invitation.reference_price = "" if reference.price is None else f"{reference.price:.2f}"
        invitation.save(update_fields=["reference_price"])
        auction.log(now, by, "reference.set", member=by.firm.code)
