"""A web process's heartbeat, which it sends the way that its bids go."""

import asyncio
import logging
import threading
from concurrent.futures import Future
from uuid import UUID

from django.db import close_old_connections

from auctions import heartbeat
from auctions.bids import intake, missed
from auctions.bids.batches import Beat
from auctions.models import Bid
from journal import clock, offsets

log = logging.getLogger("auctions.heartbeat")
_waiting: dict[UUID, Future[Bid]] = {}
# Set once the process takes no more connections, and so must not vouch for the way of a bid.
stopping = threading.Event()


def send() -> None:
    """Measure the clock, record what is still to be, and put a beat in each auction's line."""
    try:
        now = clock.measure()
        missed.record_all()  # First, so that a beat after the closing time implies them.
        for auction_id in [each for each, beat in _waiting.items() if beat.done()]:
            del _waiting[auction_id]
        for auction_id in () if stopping.is_set() else heartbeat.watched(now):
            if auction_id not in _waiting:
                beat = Beat(offsets.process_name(), now)
                _waiting[auction_id] = intake.enqueue(auction_id, beat)
        offsets.report()
    finally:
        close_old_connections()


async def keep_sending() -> None:
    """Send beats from the event loop, so that they stop if it does."""
    was_failing = False
    stopping.clear()
    while True:
        try:
            await asyncio.wrap_future(intake.in_a_thread(send))
            was_failing = False
        except Exception as error:
            if not was_failing:
                log.error("the heartbeat of bidding has stopped: %s", error)
            was_failing = True
        await asyncio.sleep(heartbeat.EVERY.total_seconds())
