"""Every change of state runs in one `change()`, and takes its row locks through `locked()`."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import TypeVar

from django.db import connection, models, transaction

from journal import chain
from journal.models import Entry

Row = TypeVar("Row", bound=models.Model)

# SQLite has one writer, and its own waiting is sleep-and-retry, under which a bid can starve.
_sqlite_writer = threading.RLock()


@dataclass
class Watch:
    """What the changes of one request have come to."""

    first: Callable[[], None] | None = None  # It opens each change, until one has committed.
    committed: bool = False
    entries: int = 0


class _Changes(threading.local):
    """A thread's open changes: their journal entries, and its request's watch."""

    def __init__(self) -> None:
        self.entries: list[list[Entry]] = []  # Those of each change that is open, outermost first.
        self.watch: Watch | None = None


_open = _Changes()


@contextmanager
def change() -> Iterator[None]:
    """The transaction in which state changes.

    Its entries join the chain last of all, so the chain's lock is brief and cannot deadlock.
    """
    watch = None if in_change() else _open.watch
    with _sqlite_writer if connection.vendor == "sqlite" else nullcontext(), transaction.atomic():
        if watch and watch.first and not watch.committed:
            watch.first()
        written: list[Entry] = []
        _open.entries.append(written)
        try:
            yield
        finally:
            _open.entries.pop()
        if transaction.get_rollback():
            return
        if _open.entries:
            _open.entries[-1] += written
        else:
            chain.append(written)
    if watch:
        watch.committed = True
        watch.entries += len(written)


@contextmanager
def watching(watch: Watch | None) -> Iterator[None]:
    """Report the block's changes to a watch.

    None is for housekeeping that is no part of what the request asked for.
    """
    outer, _open.watch = _open.watch, watch
    try:
        yield
    finally:
        _open.watch = outer


def changed_nothing() -> bool:
    """Whether the request's service found its work done: it committed, and journalled nothing."""
    return _open.watch is not None and _open.watch.committed and not _open.watch.entries


def in_change() -> bool:
    return bool(_open.entries)


def note(entry: Entry) -> None:
    if not in_change():
        raise RuntimeError(f"{entry.action} must be journalled inside the change that it records")
    _open.entries[-1].append(entry)


def locked(row: Row, *unneeded: str) -> Row:
    """The row as it now stands, held until the end of the change.

    Lock in this order: a command's key, proposal, house, default, auction. On SQLite the
    IMMEDIATE transaction already holds the whole database.
    """
    rows = type(row)._base_manager.select_for_update(no_key=True)
    return (rows.defer(*unneeded) if unneeded else rows).get(pk=row.pk)
