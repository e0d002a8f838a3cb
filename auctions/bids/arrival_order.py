"""Whether a bid is on time, and where it stands among its firm's, whatever a clock has done."""

from datetime import datetime

from auctions.models import Auction
from closeout_core.proof.signatures import Json
from journal import clock
from journal.entries import CLOCK
from journal.refusals import Refusal


class Late(Refusal):
    """The refusal of a bid that reached us at or after the closing time."""

    def __init__(self, auction: Auction) -> None:
        state = "is held, and takes no bids" if auction.is_held else "closed before this reached us"
        super().__init__("closed", f"{auction} {state}. Any earlier bid of yours stands.")


class Missed(Refusal):
    """The refusal of a bid that came in time, but was not stored before the close."""

    def __init__(self) -> None:
        super().__init__(
            "missed",
            "Your bid arrived in time, but we failed to store it, so it does not count. That is "
            "our fault. We report it to the operators, who can excuse your firm.",
        )


def require_on_time(auction: Auction, received_at: datetime) -> None:
    if auction.state == Auction.State.CANCELLED:
        raise Refusal("cancelled", f"{auction} was cancelled. Your bid was not taken.")
    if not auction.opens_at or received_at < auction.opens_at:
        raise Refusal("not_open", f"{auction} has not opened yet. Your bid was not taken.")
    if auction.closes_at and received_at >= auction.closes_at:
        raise Late(auction)


def shut(auction: Auction, now: datetime) -> None:
    """Note the first refusal of a bid as late, in the change that refuses it."""
    if auction.state == Auction.State.ANNOUNCED and not auction.shut_at and auction.closes_at:
        auction.shut_at = max(now, auction.closes_at)
        auction.save(update_fields=["shut_at"])
        auction.log(auction.shut_at, CLOCK, "auction.shut")


def require_sent_before_shut(auction: Auction, received_at: datetime, now: datetime) -> None:
    """Refuse a bid that looks on time only because the clock has stepped back since a refusal."""
    if not auction.shut_at or received_at > now:  # A stamp in the future is from before the step.
        return
    if now < auction.shut_at:
        raise Late(auction)
    if not clock.is_steady(received_at):
        raise Missed  # Nobody can tell, so it is for two operators to judge.


def place_among_versions(
    received_at: datetime, last: Json | None, now: datetime
) -> tuple[datetime, bool]:
    """A version's time, and whether the firm's last one overtook it while it waited here.

    An earlier stamp shows that only while the clock is steady. Otherwise the version may have been
    sent after the last was acknowledged, and so takes that one's time, and its place.
    """
    last_at = datetime.fromisoformat(last["received_at"]) if last else received_at
    is_overtaken = received_at < last_at <= now and clock.is_steady(received_at)
    return received_at if is_overtaken else max(received_at, last_at), is_overtaken
