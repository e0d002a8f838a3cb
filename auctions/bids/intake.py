"""The queue in which bids wait to be stored, from pages and API alike: one line for each auction.

An auction's lock lets only one transaction run at a time, and nearly everyone bids in the last
seconds. So a thread takes all the bids that are waiting, and answers them as one batch.
"""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import cast
from uuid import UUID

from django.db import close_old_connections, connection

from auctions.bids import batches
from auctions.bids.batches import Beat, QueuedBid, TokenBid
from auctions.bids.storage import Submission
from auctions.models import Bid
from journal import reserves
from journal.locks import in_change
from journal.reserves import Reserve

LARGEST_BATCH, THREADS = 100, reserves.CONNECTIONS[Reserve.QUEUE]
LULL_SECONDS = 0.05

# In the event loop's own pool, a bid would wait behind the queries of every reconnecting socket.
_threads = ThreadPoolExecutor(THREADS, "bids", reserves.in_use.set, (Reserve.QUEUE,))
# An auction is listed for as long as a thread is at work on its bids, or has been asked for.
_lines: dict[UUID, list[QueuedBid]] = {}
_lock = threading.Lock()
_last_bid_at = -math.inf


def enqueue(auction_id: UUID, bid: Submission | TokenBid | Beat) -> Future[Bid]:
    """Puts a bid in line, and returns at once. The future gets it committed, or why it is not."""
    global _last_bid_at
    waiting = QueuedBid(bid)
    if not isinstance(bid, Beat):
        _last_bid_at = time.monotonic()
    with _lock:
        if auction_id not in _lines:
            _threads.submit(_work_off, auction_id)
        _lines.setdefault(auction_id, []).append(waiting)
    return waiting.outcome


def in_a_thread(work: Callable[[], None]) -> Future[None]:
    """Run something in the threads, and so on the connections, that bids depend on."""
    return _threads.submit(work)


def take(auction_id: UUID, submission: Submission) -> Bid:
    """Puts a bid in line, and waits until it is committed or refused."""
    if in_change():  # The caller may hold the lock, and others' bids must not hang on its commit.
        batches.answer(auction_id, [alone := QueuedBid(submission)])
        return cast(Bid, alone.outcome.result())
    # Or those who wait could hold every connection, and leave none with which to store their bids.
    connection.close()
    return enqueue(auction_id, submission).result()


def is_busy() -> bool:
    """Whether bids are waiting, or more are likely to come at once."""
    return bool(_lines) or time.monotonic() - _last_bid_at < LULL_SECONDS


def _work_off(auction_id: UUID) -> None:
    """Store one batch. For the next, the auction asks for a thread again, so all get a turn."""
    with _lock:
        line = _lines[auction_id]
        batch, line[:] = line[:LARGEST_BATCH], line[LARGEST_BATCH:]
    try:
        batches.answer(auction_id, batch)
        close_old_connections()
    finally:
        with _lock:
            if not (more := bool(line)):
                del _lines[auction_id]
        if more:
            try:
                _threads.submit(_work_off, auction_id)
            except RuntimeError:  # The process is ending, and waits for those who wait here.
                _work_off(auction_id)
