"""Stored bids, as each caller may see them. No other code reads a price out of a sealed bid."""

from datetime import datetime
from functools import partial
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from pydantic import Field

from auctions import sealing
from auctions.bids.house_copies import house_copy
from auctions.bids.tickets import InWords, Prices
from auctions.bids.warnings import BidWarning
from auctions.models import Auction, Bid
from closeout_core.proof.signatures import Signature
from closeout_core.values import Frozen
from journal.long_lists import LongList
from journal.refusals import NotFound
from members.models import DMC, HOUSE, Role


class Receipt(Prices):
    """The signed record of one bid, which `closeout verify` checks offline."""

    format: str
    id: UUID
    auction: UUID
    member: str = Field(description="The firm that it counts for.")
    bidder: str = Field(description="The firm that placed it.")
    entered_by: str
    # Left out where there is none, so that a receipt is shown exactly as it was signed.
    drafted_by: str | None = Field(
        None,
        description="Who drafted it, if `entered_by` approved a draft.",
        exclude_if=lambda name: name is None,
    )
    received_at: str = Field(json_schema_extra={"format": "date-time"})
    words: InWords
    warnings: list[BidWarning]
    drill: bool
    salt: str
    commitment: str = Field(description="All that the journal holds of the price until the close.")
    signature: Signature

    @property
    def arrival(self) -> datetime:
        return datetime.fromisoformat(self.received_at)


class Seal(Frozen):
    """The signed digest of the bids that counted at the close."""

    format: str
    auction: UUID
    closes_at: str
    digest: str
    signature: Signature


class InclusionProof(Frozen):
    """The way from one bid's commitment to the seal."""

    seal: Seal
    place: int
    path: list[str]


class ListedBid(Receipt):
    """A receipt, with what became of its bid."""

    standing: bool = Field(description="Whether it is the version that counts.")
    inclusion: InclusionProof | None = Field(description="After the close, that it was counted.")
    withheld: str | None = Field(
        None,
        description="What this signed copy leaves out of the firm's own receipt, if anything.",
        exclude_if=lambda what: what is None,
    )


class AnonymousBid(Prices):
    """A bid as the committee sees it: with no name, time or order of arrival."""


class Bids(Frozen):
    """The bids of one auction that the caller may see."""

    sealed: bool = Field(description="Whether other firms' bids are still closed to everyone.")
    results: list[ListedBid] | list[AnonymousBid]


def receipt(bid: Bid) -> Receipt:
    return Receipt.model_validate(bid.signed)


def _listed(role: Role, bid: Bid, auction: Auction, standing: set[int]) -> ListedBid:
    # The auction may have been read just before its close, and the bid just after.
    found = getattr(bid, "inclusion", None) if auction.seal else None
    inclusion = found and {"seal": auction.seal, "place": found.place, "path": found.path}
    signed = bid.signed if role.for_firm else house_copy(bid.signed)
    return ListedBid(**signed, standing=bid.id in standing, inclusion=inclusion)


def _readable(role: Role, auction: Auction) -> QuerySet[Bid]:
    bids = auction.bids.select_related("inclusion").defer("sealed_content", "plain_content")
    if not sealing.is_readable(auction):
        return bids.none()
    if role.for_firm:
        # An agent bids in the firm's name. A Selected Auction Participant bids on its own
        # account, so until the close its price is sealed from the firm that it stands for too.
        own = Q(bidder=role.firm)
        if auction.is_closed or not auction.format.appointee_takes_award:
            own |= Q(member=role.firm)
        return bids.filter(own)
    return bids if role.for_house and auction.is_closed else bids.none()


def _standing(auction: Auction, members: set[int]) -> set[int]:
    if auction.state == Auction.State.CANCELLED:
        return set()
    versions = auction.bids.filter(member__in=members).values_list("member", "id", "withdrawn")
    last = {member: None if withdrawn else bid_id for member, bid_id, withdrawn in versions}
    invited = auction.invitations.filter(member__in=members)
    if auction.is_closed:
        left_out = invited.exclude(member__code__in=auction.format.bidders())
    else:
        left_out = invited.exclude(excused_at=None, member__defaulted_at=None)
    for member in left_out.values_list("member", flat=True):
        last.pop(member, None)
    return {bid_id for bid_id in last.values() if bid_id}


def listed_bids(role: Role, auction: Auction) -> list[ListedBid]:
    return _all_listed(role, auction, _readable(role, auction))


def _all_listed(role: Role, auction: Auction, bids: QuerySet[Bid]) -> list[ListedBid]:
    standing = _standing(auction, {bid.member_id for bid in bids})
    return [_listed(role, bid, auction, standing) for bid in bids]


def anonymous_bids(role: Role, auction: Auction) -> list[AnonymousBid]:
    role.require(DMC, *HOUSE)
    standing = auction.format.standing_bids() if auction.is_closed else []
    bids = [AnonymousBid(**dict(prices)) for prices in standing]
    return sorted(bids, key=lambda bid: (-(bid.price or 0), bid.model_dump_json()))


def bids_view(role: Role, auction: Auction) -> Bids:
    if role.kind == DMC:
        return Bids(sealed=not auction.is_closed, results=anonymous_bids(role, auction))
    # Not validated, which would read every version for a caller that wants one page.
    results: Any = LongList(_readable(role, auction), partial(_all_listed, role, auction))
    return Bids.model_construct(sealed=not auction.is_closed, results=results)


def receipt_for(role: Role, auction: Auction, receipt_id: UUID) -> ListedBid:
    bid = _readable(role, auction).filter(receipt=receipt_id).first()
    if bid is None:
        raise NotFound("receipt")
    return _listed(role, bid, auction, _standing(auction, {bid.member_id}))
