"""Help for building very many small objects."""

import gc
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


@contextmanager
def quiet_gc() -> Iterator[None]:
    """Pause the garbage collector.

    Trades and workings hold no cycles, yet the collector would walk them again and again.
    """
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
