"""How far each process's own clock is from the database's, kept in rows for the metrics."""

import os
import socket
import time
from datetime import UTC, datetime, timedelta

from journal import clock
from journal.locks import change, watching
from journal.models import ClockOffset

EVERY_SECONDS, FADES = 30, timedelta(minutes=2)
_reported: dict[str, float] = {}  # By process, as a fork inherits this.


def process_name() -> str:
    return f"{socket.gethostname()}:{os.getpid()}"[-100:]


def report() -> None:
    """Store this process's offset, unless that was done a moment ago."""
    name = process_name()
    if name in _reported and time.monotonic() - _reported[name] < EVERY_SECONDS:
        return
    _reported[name], now = time.monotonic(), clock.now()
    ahead = (datetime.now(UTC) - now).total_seconds()
    with watching(None), change():
        ClockOffset(process=name, seconds=round(ahead, 3), at=now).save()
        ClockOffset.objects.filter(at__lt=now - 2 * FADES).delete()


def current(now: datetime) -> dict[str, float]:
    """By how many seconds each living process's machine is ahead of the database."""
    return dict(ClockOffset.objects.filter(at__gte=now - FADES).values_list("process", "seconds"))
