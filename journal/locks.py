"""Every change of state runs in one `change()`, and takes its row locks through `locked()`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

from django.db import connection, models, transaction

from journal import chain
from journal.models import Entry

Row = TypeVar("Row", bound=models.Model)

# SQLite has one writer, and its own waiting is sleep-and-retry, under which a bid can starve.
_sqlite_writer = threading.RLock()


class _Changes(threading.local):
    def __init__(self) -> None:
        self.entries: list[list[Entry]] = []  # Those of each change that is open, outermost first.


_open = _Changes()


@contextmanager
def change() -> Iterator[None]:
    """Its entries join the chain last of all, so the chain's lock is brief and cannot deadlock."""
    with _sqlite_writer if connection.vendor == "sqlite" else nullcontext(), transaction.atomic():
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


def in_change() -> bool:
    return bool(_open.entries)


def note(entry: Entry) -> None:
    if not in_change():
        raise RuntimeError(f"{entry.action} must be journalled inside the change that it records")
    _open.entries[-1].append(entry)


def locked(row: Row, *unneeded: str) -> Row:
    """The row as it now stands, held until the end of the change.

    Lock in this order: proposal, house, default, auction. On SQLite the IMMEDIATE transaction
    already holds the whole database.
    """
    rows = type(row)._base_manager.select_for_update(no_key=True)
    return (rows.defer(*unneeded) if unneeded else rows).get(pk=row.pk)
