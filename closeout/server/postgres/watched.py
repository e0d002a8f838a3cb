"""A connection that tells a long wait from a hopeless one, and long work from a frozen process.

Time limits alone cannot: those short enough for a bid would break an upload or a migration. Nor can
TCP, as the kernel of a frozen process, or of a proxy that passes nothing on, still answers it.
"""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self, TypeVar
from weakref import WeakSet

import psycopg
from psycopg import generators
from psycopg.abc import PQGen
from psycopg.pq import TransactionStatus
from psycopg_pool import ConnectionPool

from closeout.server.postgres import sessions
from closeout.server.postgres.inquiries import Inquiry
from closeout.server.postgres.sessions import SILENT_SECONDS

log = logging.getLogger("closeout.database")

Result = TypeVar("Result")
SPEAK_SECONDS = 0.25
# A thread that has sent no statement for so long is stuck, and its process stops speaking for it.
STUCK_SECONDS = 600
# How long a statement may go without an answer, and without the server saying that it is at work.
UNCONFIRMED_SECONDS = 15
OPEN = (TransactionStatus.INTRANS, TransactionStatus.INERROR)


class NoAnswer(psycopg.OperationalError):
    """A statement got no answer, and its connection is given up. It may still take effect."""


class _Limit(threading.local):
    """When this thread's statements must have their answers, by the monotonic clock."""

    deadline = float("inf")


_limit = _Limit()


@contextmanager
def within(seconds: float) -> Iterator[None]:
    """Give up any statement that is still unanswered so long after the block began."""
    outer = _limit.deadline
    _limit.deadline = min(outer, time.monotonic() + seconds)
    try:
        yield
    finally:
        _limit.deadline = outer


def seconds_left() -> float:
    return _limit.deadline - time.monotonic()


def out_of_time() -> bool:
    return seconds_left() < 0


class WatchedConnection(psycopg.Connection[Any]):
    """psycopg's connection, with signs of life in its transactions and a watch on its waits."""

    inquiry: Inquiry | None = None
    _idle_since: float | None = None  # Set while it is being checked.
    holds_session_lock = False  # Then it must speak outside a transaction too.

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._speaking, self._used_at = threading.RLock(), time.monotonic()
        self.made_at = self._used_at

    @classmethod
    def connect(cls, conninfo: str = "", **options: Any) -> Self:
        options["application_name"] = sessions.own_name()
        made = super().connect(conninfo, **options)
        made.inquiry = Inquiry.of(conninfo, options, cls._connect_to_inquire)
        _speaker().add(made)
        return made

    @classmethod
    @contextmanager
    def _connect_to_inquire(cls, conninfo: str, options: dict[str, Any]) -> Iterator[Self]:
        brief: dict[str, Any] = options | {"autocommit": True, "connect_timeout": 2}
        with super().connect(conninfo, **brief) as made, within(SILENT_SECONDS):
            yield made

    def wait(self, gen: PQGen[Result], *arguments: Any, **options: Any) -> Result:
        try:
            return super().wait(self._watching(gen), *arguments, **options)
        except NoAnswer:
            self.pgconn.finish()
            raise
        finally:
            self._used_at = time.monotonic()

    def _watching(self, gen: PQGen[Result]) -> PQGen[Result]:
        """psycopg's steps of a statement. It wakes them ten times a second, with nothing ready."""
        try:
            step, heard_at, cause = next(gen), time.monotonic(), None
            while True:
                if ready := (yield step):
                    heard_at, cause = time.monotonic(), None
                elif cause:  # Only after one more look, as this process may have been paused.
                    raise NoAnswer(cause)
                else:
                    cause = self._why_give_up(heard_at)
                step = gen.send(ready)
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]

    def _why_give_up(self, heard_at: float) -> str | None:
        now = time.monotonic()
        if out_of_time():
            return "the database did not answer in time"
        if (inquiry := self.inquiry) is None:
            return None
        is_long = now - heard_at > SILENT_SECONDS / 2
        if (idle_since := self._idle_since) is not None:
            # Nothing is lost with it, so the server need not be asked.
            is_lost = is_long or inquiry.suspects(idle_since)
        else:
            pid = self.pgconn.backend_pid
            is_lost = is_long and inquiry.is_lost(pid, heard_at, UNCONFIRMED_SECONDS)
        if not is_lost:
            return None
        log.error("gave up a connection to the database that had gone silent")
        inquiry.give_up(self.pgconn.backend_pid, heard_at if is_long else idle_since or 0)
        return "the connection to the database went silent"

    def check(self) -> None:
        """Raise unless it answers an empty statement soon. It must be outside a transaction."""
        self._idle_since = self._used_at
        try:
            ConnectionPool.check_connection(self)
        finally:
            self._idle_since = None

    def speak(self) -> None:
        """Send an empty statement, if a transaction is open and its thread is busy elsewhere."""
        if not self.lock.acquire(blocking=False):
            return
        try:
            with self._speaking, suppress(psycopg.Error):
                if self.has_to_speak():
                    used_at = self._used_at
                    self.pgconn.send_query(b"")
                    self.wait(generators.execute(self.pgconn))
                    self._used_at = used_at
        finally:
            self.lock.release()

    def has_to_speak(self) -> bool:
        if not SPEAK_SECONDS < time.monotonic() - self._used_at < STUCK_SECONDS or self.closed:
            return False
        status = self.pgconn.transaction_status
        return status in OPEN or (self.holds_session_lock and status == TransactionStatus.IDLE)

    def close(self) -> None:
        with self._speaking:
            super().close()


class _Speaker:
    """The thread that has this process's open transactions give their signs of life."""

    def __init__(self) -> None:
        self.connections, self.lock = WeakSet[WatchedConnection](), threading.Lock()
        threading.Thread(target=self._keep_speaking, name="signs of life", daemon=True).start()

    def add(self, connection: WatchedConnection) -> None:
        with self.lock:
            self.connections.add(connection)

    def _keep_speaking(self) -> None:
        while True:
            time.sleep(SPEAK_SECONDS)
            with self.lock:
                due = [each for each in self.connections if each.has_to_speak()]
            for each in due:  # A thread each: one that has gone silent must not mute the rest.
                with suppress(RuntimeError):  # The process is ending.
                    threading.Thread(target=each.speak, daemon=True).start()


_speakers: dict[int, _Speaker] = {}  # By process, as a fork takes no thread along.
_starting = threading.Lock()


def _speaker() -> _Speaker:
    with _starting:
        if os.getpid() not in _speakers:
            _speakers[os.getpid()] = _Speaker()
        return _speakers[os.getpid()]
