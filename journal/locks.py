"""Every change of state runs in one `change()`, and takes its row locks through `locked()`."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import TypeVar

from django.db import connection, models, transaction

Row = TypeVar("Row", bound=models.Model)

# SQLite has one writer, and its own waiting is sleep-and-retry, under which a bid can starve.
_sqlite_writer = threading.RLock()


@contextmanager
def change() -> Iterator[None]:
    with _sqlite_writer if connection.vendor == "sqlite" else nullcontext(), transaction.atomic():
        yield


def locked(row: Row) -> Row:
    """The row as it now stands, held until the end of the change.

    Lock in this order: proposal, house, default, auction. On SQLite the IMMEDIATE transaction
    already holds the whole database.
    """
    return type(row)._base_manager.select_for_update(no_key=True).get(pk=row.pk)
