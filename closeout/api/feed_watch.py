"""Catches up the sockets whose events the channel layer lost, and ends those of dropped firms.

One task does this for all of a process's sockets, in a few queries however many there are.
"""

import asyncio
import logging
from contextlib import suppress
from typing import Protocol
from uuid import UUID

from channels.db import database_sync_to_async
from django.conf import settings

from auctions.access import auctions_for
from journal.models import Stream
from members.models import DMC, Member, Role

log = logging.getLogger("api.feed_watch")


class FeedSocket(Protocol):
    """An open socket on a feed, as the watch needs it."""

    stream: UUID
    role: Role
    audience: str
    seq: int

    async def catch_up(self) -> None: ...

    async def revoked(self) -> None: ...


_sockets: dict[asyncio.AbstractEventLoop, set[FeedSocket]] = {}
_tasks: set[asyncio.Task[None]] = set()


def watch(socket: FeedSocket) -> None:
    if (loop := asyncio.get_running_loop()) not in _sockets:
        _sockets[loop] = set()
        _tasks.add(task := loop.create_task(_keep_watching(_sockets[loop])))
        task.add_done_callback(_tasks.discard)
    _sockets[loop].add(socket)


def forget(socket: FeedSocket) -> None:
    _sockets.get(asyncio.get_running_loop(), set()).discard(socket)


async def _keep_watching(sockets: set[FeedSocket]) -> None:
    look = database_sync_to_async(_look, thread_sensitive=False)
    try:
        while sockets:
            await asyncio.sleep(settings.FEED_CHECK_SECONDS)
            try:
                barred, due = await look(list(sockets))
            except Exception as error:
                log.warning("feeds could not be checked: %s", type(error).__name__)
                continue
            for socket, seq in due.items():
                with suppress(Exception):  # It has hung up, or is tried again next time.
                    if socket in barred:
                        await socket.revoked()
                    elif socket.seq < seq:
                        await socket.catch_up()
    finally:
        del _sockets[asyncio.get_running_loop()]


def _look(sockets: list[FeedSocket]) -> tuple[set[FeedSocket], dict[FeedSocket, int]]:
    """The sockets that have lost their auction, and the last event that each should have.

    A firm loses an auction only by its default; a DMC member also with its seat.
    """
    streams = Stream.objects.filter(id__in={each.stream for each in sockets})
    counts = dict(streams.values_list("id", "counts"))
    failed = set(Member.objects.filter(defaulted_at__isnull=False).values_list("id", flat=True))
    barred = {
        each
        for each in sockets
        if each.role.member_id in failed
        or (each.role.kind == DMC and not auctions_for(each.role).filter(id=each.stream).exists())
    }
    return barred, {each: counts.get(each.stream, {}).get(each.audience, 0) for each in sockets}
