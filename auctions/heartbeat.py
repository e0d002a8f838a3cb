"""The heartbeat that the way of a bid leaves on an auction in its last minutes.

An outage cannot record itself. So each web process sends a beat through the queue, the lock and
the commit that a bid takes, and a gap between beats is read as an outage.
"""

from collections.abc import Mapping
from datetime import datetime, timedelta
from uuid import UUID

from django.db.models import F, Q

from auctions import audiences
from auctions.models import Auction
from closeout_core.rulebook.holds import LAST_MINUTES, LONGEST_GAP, Outage
from journal import feed
from journal.entries import CLOCK

EVERY = timedelta(seconds=0.5)
# So long after the closing time, the decision waits for a web process that has fallen silent.
PATIENCE = timedelta(seconds=10)


def watched(now: datetime) -> list[UUID]:
    """The auctions that want a beat: until the queues have drained, or an outage has ended."""
    running = Auction.objects.filter(state=Auction.State.ANNOUNCED, can_be_held=True)
    begun = running.filter(opens_at__lte=now, closes_at__lte=now + LAST_MINUTES)
    unfinished = Q(beat_at=None) | Q(beat_at__lt=F("closes_at")) | Q(closes_at__gt=now - PATIENCE)
    return list(begun.filter(unfinished).order_by().values_list("id", flat=True))


def last_beat(auction: Auction) -> datetime:
    """The last moment at which bids are known to have been storable, or else need not have been."""
    assert auction.opens_at and auction.closes_at
    start = max(auction.opens_at, auction.closes_at - LAST_MINUTES)
    return max(start, auction.beat_at or start)


def beat(auction: Auction, now: datetime, queued: Mapping[str, datetime]) -> None:
    """Note that bids can be stored, in a batch's own change. It journals the end of an outage.

    `queued` says, by process, up to when its queue has been worked off.
    """
    if auction.state != Auction.State.ANNOUNCED or not auction.can_be_held:
        return
    assert auction.closes_at
    last = last_beat(auction)
    if now - last < EVERY and not queued:
        return
    if now - last > LONGEST_GAP and last < auction.closes_at:
        auction.log(now, CLOCK, "auction.interrupted", **dict(Outage(began=last, ended=now)))
        feed.publish(auction.id, [audiences.HOUSE], "interrupted", now)
    recent = {name: at for name, at in _queues(auction).items() if at > now - 2 * PATIENCE}
    auction.queues = {name: at.isoformat() for name, at in (recent | dict(queued)).items()}
    auction.beat_at = max(now, auction.beat_at or now)
    auction.save(update_fields=["beat_at", "queues"])


def _queues(auction: Auction) -> dict[str, datetime]:
    return {name: datetime.fromisoformat(at) for name, at in auction.queues.items()}


def unended_outage(auction: Auction, now: datetime) -> Outage | None:
    assert auction.closes_at
    last = last_beat(auction)
    is_out = last < auction.closes_at and now - last > LONGEST_GAP
    return Outage(began=last, ended=None) if is_out else None


def may_be_draining(auction: Auction, now: datetime) -> bool:
    """Whether an on-time bid may yet be stored, so that it is too early to decide or to hold."""
    closes_at = auction.closes_at
    assert closes_at
    if last_beat(auction) < closes_at:
        return unended_outage(auction, now) is None
    silent = any(closes_at - LONGEST_GAP <= at < closes_at for at in _queues(auction).values())
    return silent and now < closes_at + PATIENCE
