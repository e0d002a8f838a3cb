"""Closing an auction: the decision, and all that follows from it."""

from datetime import datetime

from auctions import audiences, bid_digest, bidder_notices, window
from auctions.bids.draft_endings import lapse_drafts
from auctions.models import Auction
from closeout.apps.clearing.book import estates
from closeout.apps.fund.assessments import penalties
from closeout.apps.portfolio import hedges, units
from closeout.workflows import residual_offers
from journal.locks import change, locked


def close_auction(auction_id: str, now: datetime) -> None:
    """Open the bids and decide, under the lock that every bid takes."""
    with change():
        auction = locked(Auction(id=auction_id))
        if auction.status(now - window.DRAIN) != "closing":
            return
        auction.state = Auction.State.CLOSED
        bids = window.counted_bids(auction)
        auction.format.close(bids)
        bid_digest.seal(auction, bids, now)
        auction.save()
        lapse_drafts(auction, now)

        audiences.tell_all(auction, "closed", now)
        audiences.tell_all(auction, "result", now)
        bidder_notices.decided(auction, now)

        residual_offers.make_first_offer(auction, now)
        hedges.join_book(auction, now)
        units.pass_to_buyer(auction, now)
        penalties.invoice(auction, now)
        estates.schedule_update(auction.default.member, now)
