"""The bidding window, which opens and closes by itself at the times in the auction's row."""

from datetime import datetime, timedelta

from auctions import audiences
from auctions.access import taking_part
from auctions.models import Auction, Bid
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked

# Bids that arrived in time get this long to be stored before the auction is decided.
DRAIN = timedelta(seconds=3)


def set_timers(auction: Auction) -> None:
    """Schedule the jobs of an auction's window.

    A timer left over from an earlier deadline finds that it is not time yet, and ends.
    """
    assert auction.opens_at and auction.closes_at
    if not auction.opening_told:
        jobs.schedule("auction.open", auction.id, auction.opens_at)
    jobs.schedule("auction.close", auction.id, auction.closes_at + DRAIN)


def open_auction(auction_id: str, now: datetime) -> None:
    with change():
        auction = locked(Auction(id=auction_id))
        if auction.opening_told or auction.status(now) not in ("open", "closing"):
            return
        auction.opening_told = True
        auction.save(update_fields=["opening_told"])
        auction.log(now, CLOCK, "auction.opened")
        audiences.tell_all(auction, "opened", now, closes_at=auction.closes_at)


def counted_bids(auction: Auction) -> list[Bid]:
    """Every version of each bid, in order of arrival, but for firms that have dropped out."""
    firms = taking_part(auction).values("member")
    bids = auction.bids.filter(member__in=firms, bidder__defaulted_at=None)
    return list(bids.select_related("member", "bidder").defer("sealed_receipt", "plain_receipt"))
