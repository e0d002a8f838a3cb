"""Hands committed events to the channel layer, from a task on the web server's own loop.

No request waits for Redis, and an event that could not be sent stays in line until it can.
"""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from itertools import groupby
from uuid import UUID

from channels.db import database_sync_to_async
from channels.layers import get_channel_layer

from journal.locks import change
from journal.models import Event

log = logging.getLogger("journal.relay")

POLL_SECONDS = 0.25  # For events written by other processes, which cannot wake this one.
RETRY_SECONDS = 2
BATCH = 1000
EVERYONE, FEW = "everyone", 3
_wakers: list[Callable[[], object]] = []


def group_name(stream: UUID, audience: str) -> str:
    return f"{stream.hex}.{audience}"


def wake() -> None:
    for waker in _wakers:
        waker()


async def keep_sending() -> None:
    loop, woken = asyncio.get_running_loop(), asyncio.Event()
    _wakers.append(waker := lambda: loop.call_soon_threadsafe(woken.set))
    try:
        while True:
            woken.clear()
            try:
                if await send_pending() == BATCH:
                    continue
            except Exception as error:
                log.warning("the feed is waiting: %s", type(error).__name__)
                await asyncio.sleep(RETRY_SECONDS)
            with suppress(TimeoutError):
                await asyncio.wait_for(woken.wait(), POLL_SECONDS)
    finally:
        _wakers.remove(waker)


async def send_pending() -> int:
    """Send the events that wait, and return their number.

    Two servers may both send an event; a socket drops the second by its `seq`.
    """
    events = await database_sync_to_async(_unsent, thread_sensitive=False)()
    layer = get_channel_layer()
    for (stream, message), alike in groupby(events, lambda e: (e.stream, e.message | {"seq": 0})):
        seqs: dict[str, int] = {}
        for event in alike:  # If the same thing happened twice, the socket fetches the first.
            seqs[event.audience] = event.seq
        # What most sockets are to hear goes out once; what few are wakes only those.
        for audience in [EVERYONE] if len(seqs) > FEW else seqs:
            envelope = {"type": "event", "message": message, "seqs": seqs}
            await layer.group_send(group_name(stream, audience), envelope)
    if events:
        await database_sync_to_async(_mark_sent, thread_sensitive=False)(events)
    return len(events)


def _unsent() -> list[Event]:
    return list(Event.objects.filter(sent=False)[:BATCH])


def _mark_sent(events: list[Event]) -> None:
    with change():
        Event.objects.filter(id__in=[event.id for event in events]).update(sent=True)
