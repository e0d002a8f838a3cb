"""Help for building very many small objects."""

import gc
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")


class _Memo(dict[K, V]):
    """A dictionary that makes a missing value from its key."""

    def __init__(self, make: Callable[[K], V]) -> None:
        self._make = make

    def __missing__(self, key: K) -> V:
        self[key] = made = self._make(key)
        return made


def once(make: Callable[[K], V]) -> Callable[[K], V]:
    """Like `functools.cache`, but a value that is known costs a bare look-up."""
    return _Memo(make).__getitem__


class _Pauses:
    """How many blocks, in all threads, want the collector off, and whether it was on before."""

    lock = threading.RLock()  # A collection may close a generator that is inside such a block.
    count = 0
    was_on = False


@contextmanager
def quiet_gc() -> Iterator[None]:
    """Pause the garbage collector, until the last thread that has asked for that is done.

    Trades and workings hold no cycles, yet the collector would walk them again and again.
    """
    with _Pauses.lock:
        if not _Pauses.count:
            _Pauses.was_on = gc.isenabled()
            gc.disable()
        _Pauses.count += 1
    try:
        yield
    finally:
        with _Pauses.lock:
            _Pauses.count -= 1
            if not _Pauses.count and _Pauses.was_on:
                gc.enable()


def calm_the_collector() -> None:
    """For a process that has loaded its code, and will run for long.

    The collector would take a tenth of its time, mostly to walk code that stays loaded anyway.
    """
    gc.freeze()
    gc.set_threshold(20_000)  # More than a batch of bids makes, so that most are freed unseen.
