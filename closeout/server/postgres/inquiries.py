"""Asking PostgreSQL, over a new connection, what has become of statements that get no answer."""

import math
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
ON_ITS_WAY_SECONDS = 0.5  # An answer that left the server no longer ago may still come.
TOGETHER_SECONDS = 5  # Connections that go silent within this long have had the same cause.
# How the server says that it has no connection to spare. Before a session there is no SQLSTATE.
CROWDED = ("too many clients", "too many connections", "remaining connection slots")


class _Finding(NamedTuple):
    """Which of this process's sessions the server was not waiting for. None if it did not say."""

    asked_at: float
    engaged: set[int] | None
    in_line: frozenset[int] = frozenset()  # Those of them that wait for a lock.


class Inquiry:
    """One process's questions to one database. A thread asks them, for all statements that wait.

    It also ends the silent sessions that stand in anybody's way.
    """

    _all: dict[tuple[object, ...], "Inquiry"] = {}

    def __init__(self, connect: Callable[[], AbstractContextManager[psycopg.Connection[Any]]]):
        self.connect, self.asking = connect, threading.Lock()
        self.asked_at, self.failed_at, self.found = 0.0, 0.0, _Finding(0.0, None)
        # When the first and the last connection that were given up together had last been heard.
        self.cut_from = self.cut_until = -math.inf
        self.given_up: set[int] = set()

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
        # Another went silent while this one waited, which would show it only once it had the lock.
        if recent and pid in found.in_line and heard_at < self.cut_from + ON_ITS_WAY_SECONDS:
            return True
        # Time alone does not count, only questions that failed: this process may have been paused.
        return self.failed_at > max(heard_at, found.asked_at) + unconfirmed_seconds

    def suspects(self, used_at: float) -> bool:
        """Whether a connection has lain unused since another went silent, on the same road."""
        return used_at < self.cut_until + ON_ITS_WAY_SECONDS

    def give_up(self, pid: int, heard_at: float) -> None:
        """Have the server end a session at once, or others would wait for its locks."""
        if heard_at > self.cut_until + TOGETHER_SECONDS:
            self.cut_from = heard_at
        self.cut_until = max(self.cut_until, heard_at)
        self.given_up.add(pid)
        threading.Thread(target=self._end_given_up, daemon=True).start()

    def _end_given_up(self) -> None:
        self.asking.acquire()
        if self.given_up:
            self._ask(time.monotonic())
        else:
            self.asking.release()

    def _ask(self, now: float) -> None:
        """The caller has taken `asking`."""
        given_up = {self.given_up.pop() for _ in range(len(self.given_up))}
        try:
            with self.connect() as connection:
                listed = sessions.listed(connection)
                own = [each for each in listed if each.process == sessions.own_name()]
                idle = [each for each in own if each.waits_for_client]
                in_line = [each for each in own if each.waits_for_lock]
                sessions.end(connection, [each for each in in_line + idle if each.pid in given_up])
                unheard = {each.pid for each in idle if each.unchanged_seconds > ON_ITS_WAY_SECONDS}
                engaged = {each.pid for each in own} - unheard
                self.found = _Finding(now, engaged, frozenset(each.pid for each in in_line))
                if unwanted := sessions.in_the_way(listed):
                    time.sleep(SECOND_LOOK_SECONDS)
                    sessions.end(connection, unwanted)
        except psycopg.Error as error:
            if any(words in str(error) for words in CROWDED):
                self.found = _Finding(now, None)
            else:
                self.failed_at = now
        finally:
            self.asking.release()
