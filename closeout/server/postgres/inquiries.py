"""Asking PostgreSQL, over a new connection, what has become of statements that get no answer."""

import os
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, NamedTuple

import psycopg

from closeout.server.postgres import sessions
from closeout.server.postgres.sessions import SILENT_SECONDS

Connect = Callable[[str, dict[str, Any]], AbstractContextManager[psycopg.Connection[Any]]]
SOONEST_SECONDS, LATEST_SECONDS = 0.2, 3.0
# After a pause of the server itself every session looks silent, until it has read what waits.
SECOND_LOOK_SECONDS = 0.1
# How the server says that it has no connection to spare. Before a session there is no SQLSTATE.
CROWDED = ("too many clients", "too many connections", "remaining connection slots")


class _Finding(NamedTuple):
    """Which of this process's sessions the server was not waiting for. None if it did not say."""

    asked_at: float
    engaged: set[int] | None


class Inquiry:
    """One process's questions to one database. A thread asks them, for all statements that wait.

    It also ends the silent sessions that stand in anybody's way.
    """

    _all: dict[tuple[object, ...], "Inquiry"] = {}

    def __init__(self, connect: Callable[[], AbstractContextManager[psycopg.Connection[Any]]]):
        self.connect, self.asking = connect, threading.Lock()
        self.asked_at, self.failed_at, self.found = 0.0, 0.0, _Finding(0.0, None)

    @classmethod
    def of(cls, conninfo: str, options: dict[str, Any], connect: Connect) -> "Inquiry":
        key = (os.getpid(), conninfo, *map(options.get, ("host", "port", "dbname")))
        return cls._all.setdefault(key, cls(lambda: connect(conninfo, options)))

    def is_lost(self, pid: int, heard_at: float, unconfirmed_seconds: float) -> bool:
        """Whether a session, last heard at that time, will not answer. This never waits."""
        now, found = time.monotonic(), self.found
        pause = min(max((now - heard_at) / 10, SOONEST_SECONDS), LATEST_SECONDS)
        if now - self.asked_at > pause and self.asking.acquire(blocking=False):
            self.asked_at = now
            threading.Thread(target=self._ask, args=(now,), daemon=True).start()
        recent = found.asked_at > heard_at + SILENT_SECONDS
        if recent and found.engaged is not None and pid not in found.engaged:
            return True
        # Time alone does not count, only questions that failed: this process may have been paused.
        return self.failed_at > max(heard_at, found.asked_at) + unconfirmed_seconds

    def _ask(self, now: float) -> None:
        try:
            with self.connect() as connection:
                listed = sessions.listed(connection)
                own = [each for each in listed if each.process == sessions.own_name()]
                # An answer that left a moment ago is still on its way.
                engaged = {
                    each.pid
                    for each in own
                    if not each.waits_for_client or each.unchanged_seconds < SILENT_SECONDS / 2
                }
                if unwanted := sessions.in_the_way(listed):
                    time.sleep(SECOND_LOOK_SECONDS)
                    sessions.end(connection, unwanted)
                self.found = _Finding(now, engaged)
        except psycopg.Error as error:
            if any(words in str(error) for words in CROWDED):
                self.found = _Finding(now, None)
            else:
                self.failed_at = now
        finally:
            self.asking.release()
