"""What a change or loss of the installation's secret means for bids that are still sealed."""

from datetime import datetime

from auctions import sealing
from auctions.models import Auction
from journal.entries import SHELL
from journal.locks import change, locked
from journal.refusals import Refusal


def unreadable() -> list[Auction]:
    """The undecided auctions whose bids today's secret does not open, and nobody has given up."""
    sealed = Auction.objects.filter(
        state=Auction.State.ANNOUNCED, bid_keys__isnull=False, bid_keys__lost_at=None
    )
    return [auction for auction in sealed if not sealing.is_readable(auction)]


def require_same_secret() -> None:
    if found := unreadable():
        raise Refusal(
            "other_secret",
            f"The bids in {', '.join(map(str, found))} were sealed under another secret key. Put "
            "that key back, in CLOSEOUT_SECRET_KEY or the data folder's secret-key, and change it "
            "only once they are decided. If it is lost, run `closeout keys --give-up-sealed-bids`: "
            "those auctions can then only be cancelled.",
        )


def give_up(now: datetime) -> list[Auction]:
    """Record that these auctions' bids can never be read, so that operators cancel them."""
    with change():
        found = [locked(auction) for auction in unreadable()]
        for auction in found:
            auction.bid_keys.update(lost_at=now)
            auction.log(now, SHELL, "auction.key_lost")
    return found
