"""What PostgreSQL says of Closeout's sessions, and the ending of those that have fallen silent.

A process that lives keeps speaking in each open transaction, however long it computes: see
`watched.py`. So a session that is silent and holds others up belongs to a process that is frozen
or cut off. Ending it rolls back what it had not committed, of which nobody has been told.
"""

import logging
import os
import secrets
from collections.abc import Sequence
from datetime import datetime
from functools import cache
from typing import Any, NamedTuple

import psycopg

log = logging.getLogger("closeout.database")

SILENT_SECONDS = 2.0
PREFIX = "closeout-"
_LIST = """
    SELECT pid, application_name, state_change,
        state LIKE 'idle%%' OR wait_event IS NOT DISTINCT FROM 'ClientWrite',
        wait_event_type IS NOT DISTINCT FROM 'Lock',
        extract(epoch FROM clock_timestamp() - state_change)::float,
        extract(epoch FROM clock_timestamp() - query_start)::float,
        CASE WHEN wait_event_type = 'Lock' THEN pg_blocking_pids(pid) ELSE '{}' END
    FROM pg_stat_activity
    WHERE application_name LIKE %s AND usename = session_user AND pid <> pg_backend_pid()
        AND query_start IS NOT NULL AND state_change IS NOT NULL
"""
_END = """
    SELECT application_name, pg_terminate_backend(pid)
    FROM pg_stat_activity JOIN unnest(%s::int[], %s::timestamptz[]) AS seen (pid, state_change)
        USING (pid, state_change)
"""


class Session(NamedTuple):
    """One connection of Closeout's, as the server sees it."""

    pid: int
    process: str
    changed_at: datetime
    waits_for_client: bool
    waits_for_lock: bool
    unchanged_seconds: float
    unasked_seconds: float  # Since its last statement began.
    behind: list[int]

    @property
    def is_silent(self) -> bool:
        return self.waits_for_client and self.unchanged_seconds >= SILENT_SECONDS


@cache
def _name(pid: int) -> str:
    return f"{PREFIX}{pid}-{secrets.token_hex(4)}"  # Containers have the same pids.


def own_name() -> str:
    """The `application_name` of this process's connections."""
    return _name(os.getpid())


def listed(connection: psycopg.Connection[Any]) -> list[Session]:
    return [Session(*row) for row in connection.execute(_LIST, [f"{PREFIX}%"])]


def in_the_way(sessions: Sequence[Session]) -> list[Session]:
    """The sessions to end, so that the others can go on.

    A frozen process may also stand in line for locks, and would take each in turn for another
    wait. Those sessions come first. One that is committing is never among them: its commit would
    show before a synchronous standby had it.
    """
    awaited = {pid for each in sessions for pid in each.behind}
    holders = [each for each in sessions if each.is_silent and each.pid in awaited]
    lively = {each.process for each in sessions if each.unasked_seconds < SILENT_SECONDS / 2}
    frozen = {each.process for each in holders} - lively - {own_name()}
    return [each for each in sessions if each.process in frozen and each.waits_for_lock] + holders


def end(connection: psycopg.Connection[Any], sessions: Sequence[Session]) -> None:
    """End these sessions, but none that has spoken since it was listed."""
    if sessions:
        seen = [[each.pid for each in sessions], [each.changed_at for each in sessions]]
        for process, _ in connection.execute(_END, seen):
            log.error("ended a silent session of %s", process)
