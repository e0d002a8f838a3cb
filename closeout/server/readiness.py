"""Whether the database could store a bid now. Only a write that commits shows that.

A read also succeeds on a full disk, on a standby, and while a synchronous standby is away.
"""

import secrets
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from django.db import Error, connection, transaction
from psycopg.errors import DiskFull, ReadOnlySqlTransaction

from closeout.server.postgres.watched import within
from journal import reserves
from journal.locks import change

PATIENCE_SECONDS = 3
PAUSE_SECONDS = 0.2  # Anybody may ask, and must not get to write as fast as they like.
LEAST_FREE_BYTES = 1_000_000
NO_ANSWER = "the database does not answer"
NO_COMMIT = "the database does not commit a write"
READ_ONLY = "the database is read-only"
FULL = "the database's disk is full"
# A commit that waits for a standby goes on waiting after we have left. It keeps this lock, so
# the next probe gives up before it commits, and no more than one such session stays behind.
_LOCK = secrets.randbits(62)
# A new table needs new space. A row in an old one could go where an earlier row had been.
_FILL_A_NEW_FILE = (
    "CREATE TEMPORARY TABLE closeout_probe AS SELECT generate_series(1, 2000);"
    "DROP TABLE pg_temp.closeout_probe"
)
_REWRITE_A_ROW = (
    "UPDATE django_migrations SET app = app WHERE id = (SELECT min(id) FROM django_migrations)"
)


class Readiness(NamedTuple):
    """Whether the database can be read, and why it cannot store a bid, if it cannot."""

    readable: bool
    fault: str | None


class _Prober:
    """Probes for one caller at a time. Those who waited meanwhile share the next probe."""

    def __init__(self) -> None:
        self.turn, self.began_at, self.found = threading.Lock(), 0.0, Readiness(False, NO_ANSWER)

    def __call__(self) -> Readiness:
        asked_at = time.monotonic()
        if not self.turn.acquire(timeout=PATIENCE_SECONDS):
            return Readiness(False, NO_ANSWER)
        try:
            if self.began_at < asked_at:
                time.sleep(max(self.began_at + PAUSE_SECONDS - time.monotonic(), 0))
                self.began_at = time.monotonic()
                with within(PATIENCE_SECONDS), _connection_of_a_bid():
                    self.found = _probe()
            return self.found
        finally:
            self.turn.release()


readiness = _Prober()


@contextmanager
def _connection_of_a_bid() -> Iterator[None]:
    """Pages may have taken all the others, and a server that can still take bids is ready."""
    outer = reserves.in_use.set(reserves.Reserve.TICKETS)
    try:
        yield
    finally:
        reserves.in_use.reset(outer)
        if not connection.in_atomic_block:
            connection.close()


def _probe() -> Readiness:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        return Readiness(False, NO_ANSWER)
    try:
        write = _write_to_postgres if connection.vendor == "postgresql" else _write_to_sqlite
        return Readiness(True, write())
    except (Error, OSError) as error:
        causes: dict[type, str] = {DiskFull: FULL, ReadOnlySqlTransaction: READ_ONLY}
        return Readiness(True, causes.get(type(error.__cause__), NO_COMMIT))


def _write_to_postgres() -> str | None:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute(
            "SELECT pg_try_advisory_xact_lock(%s), has_database_privilege(current_database(), %s)",
            [_LOCK, "TEMPORARY"],
        )
        free, may_make_tables = cursor.fetchone()
        if not free:
            return NO_COMMIT
        cursor.execute(_FILL_A_NEW_FILE if may_make_tables else _REWRITE_A_ROW)
    return None


def _write_to_sqlite() -> str | None:
    # Its log is written over from the start, so a small write can succeed where a bid would not.
    if shutil.disk_usage(Path(connection.settings_dict["NAME"]).parent).free < LEAST_FREE_BYTES:
        return FULL
    with change(), connection.cursor() as cursor:
        cursor.execute("PRAGMA user_version = 0")  # As it was, yet the page is written.
    return None
