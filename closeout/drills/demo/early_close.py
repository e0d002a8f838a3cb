"""Closing a window early, so that a visitor need not wait for it."""

from datetime import datetime

from auctions import audiences, window
from auctions.models import Auction
from closeout.drills import robots
from journal.locks import change, locked
from journal.refusals import Refusal
from members.models import Role


def close_now(by: Role, auction: Auction, now: datetime) -> None:
    """Close a drill's auction now.

    The close runs as it always does, but that it never holds the auction.
    """
    if not by.house.is_drill or auction.status(now) != "open":
        raise Refusal("not_running", f"{auction} is not open in a drill.")
    robots.bid_at_once(auction, now)
    with change():
        auction = locked(auction)
        if auction.status(now) == "open":
            latest = auction.bids.values_list("received_at", flat=True).last()
            auction.closes_at = max(now, latest or now) + datetime.resolution
            auction.can_be_held = False
            auction.save()
            auction.log(now, by, "auction.cut_short", closes_at=auction.closes_at)
            audiences.tell_all(auction, "closing", now, closes_at=auction.closes_at)
            window.set_timers(auction)
