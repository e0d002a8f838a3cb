"""On-time bids that we failed to store. Each is logged at once, and journalled when that works.

The alert is itself a write, and mostly fails for the reason that the bid did. So it waits here.
"""

import logging
import threading
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from uuid import UUID

from django.db import Error

from auctions import audiences
from auctions.access import auction_for
from auctions.bids.arrival_order import require_on_time
from auctions.bids.entrants import Entrants
from auctions.bids.storage import Submission
from auctions.bids.tickets import prices_of
from closeout_core.values import Faults
from journal import clock
from journal.locks import change, locked
from journal.refusals import Refusal

log = logging.getLogger("auctions.bidding")
MOST_KEPT = 2000  # An outage that fails more bids than this holds their auctions anyway.

# Each with a function that gives the bid, since its sender may not have been looked up yet.
_unrecorded: deque[tuple[UUID, Callable[[], Submission]]] = deque(maxlen=MOST_KEPT)
_in_hand: list[tuple[UUID, Callable[[], Submission]]] = []
_recording = threading.Lock()


def keep(auction_id: UUID, sender: str, bid: Callable[[], Submission]) -> None:
    log.error("a bid of %s in %s was not stored", sender, auction_id)
    _unrecorded.append((auction_id, bid))


def are_recorded(auction_id: UUID) -> bool:
    return all(kept != auction_id for kept, _ in (*_unrecorded.copy(), *_in_hand))


def record_all() -> None:
    """Journal the bids that are kept, until the database fails again."""
    if not _unrecorded or not _recording.acquire(blocking=False):
        return
    try:
        while _unrecorded:
            _in_hand[:] = [_unrecorded[0]]
            auction_id, bid = kept = _unrecorded.popleft()
            try:
                with suppress(Refusal, Faults):  # It would have been refused in any case.
                    _record(auction_id, bid())
            except Error:
                _unrecorded.appendleft(kept)
                return
            except Exception:
                log.exception("a bid in %s that was not stored cannot be journalled", auction_id)
    finally:
        _in_hand.clear()
        _recording.release()


def _record(auction_id: UUID, failed: Submission) -> None:
    by, code = failed.by, failed.code
    with change():
        auction, now = locked(auction_for(by, auction_id)), clock.measure()
        require_on_time(auction, failed.received_at)
        Entrants(auction, [code]).invitation(failed.bidder, code)
        prices_of(failed.ticket, auction)
        auction.log(now, by, "bid.missed", member=code, received_at=failed.received_at)
        audiences.tell_firms(auction, [by.firm.id], "missed", now, member=code)
