"""The store of bids: it checks and signs several at a time, under their auction's lock."""

import secrets
import uuid
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

from auctions import audiences, heartbeat
from auctions.bids import arrival_order
from auctions.bids.entrants import Entrants
from auctions.bids.tickets import Prices, Ticket, in_words, prices_of, stored
from auctions.bids.warnings import require_confirmed
from auctions.models import Auction, Bid, Invitation
from closeout_core.proof import digests
from closeout_core.proof.receipts import RECEIPT
from closeout_core.proof.signatures import Json, Signer
from closeout_core.values import Faults
from journal import clock, entries, feed, keys
from journal.refusals import NotAllowed, Refusal
from members.models import Member, Role


@dataclass
class Submission:
    """A ticket on its way to being stored, and then its answer."""

    by: Role
    bidder: Member
    ticket: Ticket
    received_at: datetime
    key: str = ""
    # May refuse, given the firm's last receipt. It is asked last, and not for a mere repetition.
    permit: Callable[[Json | None], None] = lambda last: None
    drafted_by: Role | None = None
    answer: Bid | Exception | None = None
    is_overtaken: bool = False  # A later version was stored while this one waited.

    @property
    def code(self) -> str:
        return self.ticket.member or self.bidder.code

    def bid(self) -> Bid:
        if not isinstance(self.answer, Bid):
            raise self.answer or RuntimeError("the bid was not looked at")
        return self.answer


def store(
    auction: Auction, batch: Sequence[Submission], beats: Mapping[str, datetime] | None = None
) -> None:
    """Gives each submission its answer. The caller commits before anyone hears it."""
    now = clock.measure()
    heartbeat.beat(auction, now, beats or {})
    if not batch:
        return
    entrants, signer = Entrants(auction, [each.code for each in batch]), keys.signer()
    repeats = {each.key for each in batch if each.key}
    bidders = {each.bidder.id for each in batch}
    # The exclusion lets the database use the index of keys, which leaves the empty ones out.
    earlier = auction.bids.filter(bidder__in=bidders, key__in=repeats).exclude(key="").order_by()
    keyed, taken = {(bid.bidder_id, bid.key): bid for bid in earlier}, []
    for each in sorted(batch, key=lambda each: each.received_at):
        try:
            prices = prices_of(each.ticket, auction)
            if each.key and (same := keyed.get((each.bidder.id, each.key))):
                each.answer = _repeat(same, each, prices)
                continue
            bid = _new(entrants, each, prices, signer, now)
            each.answer = keyed[each.bidder.id, each.key] = bid
            taken.append(each)
        except (Refusal, Faults) as refusal:
            each.answer = refusal
    if taken:
        _record(auction, taken, now)


def _repeat(earlier: Bid, each: Submission, prices: Prices) -> Bid:
    if each.bidder.defaulted_at:
        raise NotAllowed(f"{each.bidder.code} is in default.")
    if (earlier.content, earlier.signed["member"]) != (stored(prices), each.code):
        raise Refusal("key_reused", "This Idempotency-Key was used for a different bid.")
    return earlier


def _admit(entrants: Entrants, each: Submission, now: datetime) -> Invitation:
    """The invitation under which a bid is taken, if it came in time."""
    auction = entrants.auction
    try:
        arrival_order.require_on_time(auction, each.received_at)
    except arrival_order.Late:
        if each.code in entrants.invitations:
            arrival_order.shut(auction, now)
        raise
    invitation = entrants.invitation(each.bidder, each.code)
    arrival_order.require_sent_before_shut(auction, each.received_at, now)
    if auction.is_closed:
        raise arrival_order.Missed
    return invitation


def _new(
    entrants: Entrants, each: Submission, prices: Prices, signer: Signer, now: datetime
) -> Bid:
    invitation = _admit(entrants, each, now)
    auction, last = entrants.auction, entrants.last.get(each.code)
    received_at, each.is_overtaken = arrival_order.place_among_versions(each.received_at, last, now)
    if prices.withdrawn and (not last or last["withdrawn"]):
        raise Refusal("nothing_to_withdraw", "There is no bid to withdraw.")
    warnings = entrants.warnings(each.bidder, each.code, prices)
    require_confirmed(each.ticket, warnings)
    auction.sealer  # noqa: B018 (it refuses here if it is lost, before a draft is used up)
    each.permit(last)

    receipt, salt, content = uuid.uuid4(), secrets.token_hex(16), stored(prices)
    parties = {"auction": str(auction.id), "member": each.code, "bidder": each.bidder.code}
    committed = digests.commitment(salt, **parties, prices=content)
    signed = signer.sign(
        {
            "format": RECEIPT,
            "id": str(receipt),
            **parties,
            **prices.model_dump(mode="json"),
            "entered_by": str(each.by),
            **({"drafted_by": str(each.drafted_by)} if each.drafted_by else {}),
            "received_at": f"{received_at.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%fZ}",
            "words": in_words(prices, auction, each.code).model_dump(),
            "warnings": [warning.on_receipt() for warning in warnings],
            "drill": each.by.house.is_drill,
            "salt": salt,
            "commitment": committed,
        }
    )
    if not each.is_overtaken:
        entrants.note(signed)
    bid = Bid(
        receipt=receipt,
        auction=auction,
        member=invitation.member,
        bidder=each.bidder,
        entered_by=each.by,
        received_at=received_at,
        withdrawn=prices.withdrawn,
        commitment=committed,
        key=each.key,
    )
    bid.seal(content, signed)
    return bid


def _record(auction: Auction, taken: list[Submission], now: datetime) -> None:
    Bid.objects.bulk_create(each.bid() for each in taken)
    happenings = []
    for each in taken:
        bid = each.bid()
        by, action = bid.entered_by, "bid.withdrawn" if bid.withdrawn else "bid.placed"
        told = {"member": bid.member.code, "bidder": bid.bidder.code, "receipt": bid.receipt}
        detail = {**told, "auction": str(auction), "commitment": bid.commitment}
        detail |= {"stored_at": now} | ({"overtaken": True} if each.is_overtaken else {})
        entries.write(
            by.house_id, auction.default_id, bid.received_at, by, action, auction.id, **detail
        )
        hearers = [audiences.HOUSE, *map(audiences.of_firm, (bid.member_id, bid.bidder_id))]
        told |= {"withdrawn": bid.withdrawn}
        happenings.append(feed.NewEvent(hearers, "bid", bid.received_at, told))
    feed.publish_all(auction.id, happenings)
