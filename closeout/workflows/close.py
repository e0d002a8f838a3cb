"""Closing an auction: the hold or the decision, and then all that follows from the result."""

import logging
from datetime import datetime, timedelta

from auctions import audiences, bid_digest, bidder_notices, heartbeat, holds, sealing, window
from auctions.bids.draft_endings import lapse_drafts
from auctions.models import Auction
from closeout.apps.clearing.book import estates
from closeout.apps.fund.assessments import penalties
from closeout.apps.portfolio import confirmations, winners, won_hedges
from closeout.workflows import residual_offers
from journal import jobs
from journal.locks import change, locked

log = logging.getLogger("closeout.follow_up")
FIRST_RETRY, LONGEST_RETRY = timedelta(seconds=5), timedelta(minutes=10)


def close_auction(auction_id: str, now: datetime) -> None:
    """Hold the auction, or open its bids and decide, under the lock that every bid takes."""
    with change():
        auction = locked(Auction(id=auction_id))
        if auction.is_closed or auction.status(now - window.DRAIN) != "closing":
            return
        if auction.can_be_held and heartbeat.may_be_draining(auction, now):
            jobs.schedule("auction.close", auction.id, now + heartbeat.EVERY)
            return
        if causes := holds.causes(auction, now):
            holds.hold(auction, causes, now)
            return
        decide(auction, now)
    follow_up(auction_id, now)


def decide(auction: Auction, now: datetime) -> None:
    """Store the result, and nothing else that could fail. The caller has the auction's lock."""
    auction.state, auction.decided_at = Auction.State.CLOSED, now
    auction.follow_up = Auction.FollowUp.DUE
    bids = window.counted_bids(auction)
    auction.format.close(bids)
    bid_digest.seal(auction, bids, now)
    sealing.open_key(auction)
    auction.save()
    jobs.schedule("auction.follow_up", auction.id, now)


def follow_up(auction_id: str, now: datetime) -> None:
    """Do what follows from a committed result. What fails is tried again, ever less often.

    So each step must be safe to run twice, and one's failure does not undo or stop another.
    """
    with change():
        auction = locked(Auction(id=auction_id))
        if not auction.follow_up or not auction.decided_at:
            return
        steps = (
            _tell_bidders,
            residual_offers.make_first_offer,
            won_hedges.join_book,
            winners.pass_to_winners,
            confirmations.confirm,
            penalties.invoice,
            _update_estate,
        )
        failed = []
        for step in steps:
            try:
                with change():
                    step(auction, now)
            except Exception:
                log.exception("%s of %s failed, and will be tried again", step.__name__, auction_id)
                failed.append(step)
        if _tell_bidders not in failed:
            auction.follow_up = Auction.FollowUp.FAILED if failed else ""
            auction.save(update_fields=["follow_up"])
        if failed:
            pause = min(max(now - auction.decided_at, FIRST_RETRY), LONGEST_RETRY)
            jobs.move("auction.follow_up", auction.id, now + pause)


def _tell_bidders(auction: Auction, now: datetime) -> None:
    if auction.follow_up == Auction.FollowUp.DUE:
        lapse_drafts(auction, now)
        audiences.tell_all(auction, "closed", now)
        audiences.tell_all(auction, "result", now)
        bidder_notices.decided(auction, now)


def _update_estate(auction: Auction, now: datetime) -> None:
    estates.schedule_update(auction.default.member, now)
