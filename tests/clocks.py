"""Clocks for the product's one seam of time."""

import time

from journal.clock import SECOND, Clock


def travelling():
    """One that goes wherever time-machine does, and never takes that for a step."""
    return Clock(lambda: time.time_ns(), lambda: time.time_ns())


class Database:
    """A database's clock that a test can step, while time-machine makes real time pass."""

    def __init__(self):
        self.ahead = 0

    def step(self, seconds):
        self.ahead += round(seconds * SECOND)

    def process(self):
        """The clock of a process that has just started."""
        clock = Clock(lambda: time.time_ns() + self.ahead, lambda: time.time_ns())
        clock.measure()
        return clock
