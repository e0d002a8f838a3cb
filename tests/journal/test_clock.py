"""The time that a process tells, against a database whose clock is its own."""

import time
from datetime import UTC, datetime, timedelta

import time_machine
from django.db import connection

from journal import clock as one_clock
from journal import offsets
from journal.clock import EPOCH, SECOND, Clock
from tests.clocks import Database


class SlowLink:
    """A database 100 s ahead of the monotonic clock, whose answers take a given time each way."""

    def __init__(self):
        self.ticks, self.there, self.back = 0, 0, 0

    def read(self):
        self.ticks += self.there
        answer = self.ticks + 100 * SECOND
        self.ticks += self.back
        return answer

    def error_of(self, clock):
        return clock.now() - EPOCH - timedelta(microseconds=self.ticks // 1000, seconds=100)


def test_a_slow_answer_does_not_spoil_a_quick_one_nor_count_as_a_step():
    link = SlowLink()
    clock = Clock(link.read, lambda: link.ticks)
    for link.there, link.back in ((SECOND // 1000, SECOND // 1000), (2 * SECOND, 0), (0, SECOND)):
        clock.measure()
        assert timedelta() <= link.error_of(clock) <= timedelta(milliseconds=3)
    assert clock.is_steady()


def test_a_step_is_followed_and_stamps_are_distrusted_until_it_is_behind(clock):
    database = Database()
    process, began = database.process(), datetime.now(UTC)
    database.step(-20)
    assert process.measure() == process.now() == began - timedelta(seconds=20)
    clock.shift(20)
    assert not process.is_steady()
    clock.shift(5)
    assert process.is_steady()


def test_the_machines_own_clock_counts_only_where_the_database_is_embedded(db, monkeypatch):
    monkeypatch.setattr(one_clock, "current", Clock(monotonic=time.perf_counter_ns))
    monkeypatch.setattr(offsets, "_reported", {})
    with time_machine.travel(time.time() + 3600):
        offsets.report()
        [ahead] = offsets.current(one_clock.now()).values()
    assert round(ahead, -2) == (3600 if connection.vendor == "postgresql" else 0)
