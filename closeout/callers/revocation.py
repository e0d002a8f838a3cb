"""The watch that ends sockets whose token, sign-in or role has ended.

One task asks the database about all of a process's sockets at once, so this needs no Redis, and
costs no more queries for a thousand sockets than for three.
"""

import asyncio
import logging
from collections import Counter
from contextlib import suppress
from typing import Protocol

from channels.db import database_sync_to_async
from django.conf import settings
from django.contrib.sessions.models import Session

from closeout.callers.credentials import Credential
from closeout.callers.rate_limits import TooFast
from journal import clock
from members.people import active_roles
from members.tokens import still_working

log = logging.getLogger("portal.revocation")


class Socket(Protocol):
    """An open connection that can be told to end."""

    async def revoked(self) -> None: ...


_open: dict[Socket, Credential] = {}
_counts: Counter[int] = Counter()
_watchers: dict[asyncio.AbstractEventLoop, asyncio.Task[None]] = {}


def watch(socket: Socket, credential: Credential) -> None:
    if settings.RATE and _counts[credential.role.id] >= settings.SOCKETS:
        raise TooFast(f"One person may have {settings.SOCKETS} sockets open.", 1)
    _open[socket] = credential
    _counts[credential.role.id] += 1
    if (loop := asyncio.get_running_loop()) not in _watchers:
        _watchers[loop] = loop.create_task(_keep_watching())


def forget(socket: Socket) -> None:
    if credential := _open.pop(socket, None):
        _counts[credential.role.id] -= 1


async def _keep_watching() -> None:
    try:
        while _open:
            await asyncio.sleep(settings.REVOCATION_SECONDS)
            try:
                ended = await database_sync_to_async(_ended, thread_sensitive=False)(dict(_open))
            except Exception as error:
                log.warning("sockets could not be checked: %s", type(error).__name__)
                continue
            for socket in ended:
                with suppress(Exception):  # It may have hung up meanwhile.
                    await socket.revoked()
    finally:
        del _watchers[asyncio.get_running_loop()]


def _ended(sockets: dict[Socket, Credential]) -> list[Socket]:
    now, held = clock.now(), sockets.values()
    tokens = still_working({c.token for c in held if c.token}, now)
    sessions = Session.objects.filter(
        pk__in={c.session for c in held if c.session}, expire_date__gt=now
    )
    roles = active_roles().filter(id__in={c.role.id for c in held if c.session})
    live = {*tokens, *sessions.values_list("pk", flat=True)}
    passwords = dict(roles.values_list("id", "user__password"))
    return [
        socket
        for socket, c in sockets.items()
        if (c.token or c.session) not in live
        or (c.session and passwords.get(c.role.id) != c.role.user.password)
    ]
