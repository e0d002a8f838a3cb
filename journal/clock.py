"""The one clock: the database's. No other tells Closeout the time.

A process measures how the database's clock lies to its own monotonic one, and reads the time from
that. So its machine's clock may be wrong, or step, without changing any stamp or deadline.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from django.core.exceptions import SynchronousOnlyOperation
from django.db import Error, connection

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
SECOND = 10**9  # Times here are in nanoseconds.
DRIFT = 2000  # Two sound clocks part by less than one part in this many.
LEAST_STEP = SECOND // 1000
# Every process measures about once a second, so by this long after a step each has seen it.
SETTLING = 5 * SECOND


def database_time() -> int:
    if connection.vendor != "postgresql":
        return time.time_ns()  # An embedded database has this machine's clock.
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        moment: datetime = cursor.fetchone()[0]
    return (moment - EPOCH) // timedelta(microseconds=1) * 1000


class Clock:
    """The database's time, as one process knows it.

    A query shows between which bounds that time lies ahead of the monotonic clock, and further
    queries narrow them. Bounds that contradict the earlier ones mean that it has stepped.
    """

    def __init__(
        self,
        source: Callable[[], int] = database_time,
        monotonic: Callable[[], int] = time.monotonic_ns,
    ) -> None:
        self.source, self.monotonic = source, monotonic
        self._lock = threading.Lock()
        self._bounds: tuple[int, int] | None = None
        self._measured_at = 0
        self._unsteady_from = 0
        self._steady_from: int | None = None

    def measure(self) -> datetime:
        """Ask the database, and give its answer."""
        before, read, after = self.monotonic(), self.source(), self.monotonic()
        least, most = read - after, read - before
        with self._lock:
            if self._bounds:
                drift = abs(after - self._measured_at) // DRIFT
                low, high = max(least, self._bounds[0] - drift), min(most, self._bounds[1] + drift)
                if low <= high:
                    least, most = low, high
                elif (step := low - high) > LEAST_STEP:
                    if self._steady_from is None or self._steady_from < self._measured_at:
                        self._unsteady_from = self._measured_at - step
                    self._steady_from = max(self._steady_from or 0, after + step + SETTLING)
            self._bounds, self._measured_at = (least, most), after
        return _moment(read)

    def now(self) -> datetime:
        """The time, by the upper bound: no late bid gets the benefit of the doubt."""
        if self.source is database_time and connection.vendor != "postgresql":
            return self.measure()
        if self._bounds is None:
            with suppress(Error, SynchronousOnlyOperation):
                self.measure()
        if (bounds := self._bounds) is None:  # Nothing can be stored yet either.
            return _moment(time.time_ns())
        return _moment(self.monotonic() + bounds[1])

    def is_steady(self, stamp: datetime | None = None) -> bool:
        """Whether recent stamps show which came first. For a while after a step they do not.

        Nor does a stamp that was made in that while, however long its bid has waited since.
        """
        if self._steady_from is None:
            return True
        now = self.monotonic()
        made = now - (self.now() - stamp) // timedelta(microseconds=1) * 1000 if stamp else now
        return now >= self._steady_from and not self._unsteady_from <= made < self._steady_from


def _moment(nanoseconds: int) -> datetime:
    return EPOCH + timedelta(microseconds=nanoseconds // 1000)


current = Clock()  # The one seam at which tests replace the time.


def now() -> datetime:
    return current.now()


def measure() -> datetime:
    """The time, read afresh from the database. Whatever decides by a deadline calls this."""
    return current.measure()


def is_steady(stamp: datetime | None = None) -> bool:
    return current.is_steady(stamp)
