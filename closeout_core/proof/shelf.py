"""Values kept in a temporary file, so that a journal of any length needs the same memory."""

import pickle
import sqlite3
from collections.abc import Iterator
from typing import Any


class Shelf:
    """Values by their kind and subject, given back in the order in which they were put."""

    def __init__(self) -> None:
        # With no name, SQLite makes a private file once its cache is full, and removes it itself.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("CREATE TABLE kept (kind TEXT, subject TEXT, value BLOB)")
        self._db.execute("CREATE INDEX by_kind ON kept (kind, subject)")

    def put(self, kind: str, subject: object, value: object) -> None:
        row = kind, repr(subject), pickle.dumps(value)
        self._db.execute("INSERT INTO kept VALUES (?, ?, ?)", row)

    def get(self, *kinds: str, subject: object = None) -> Iterator[Any]:
        """The values of these kinds: all, or those of one subject."""
        where, given = f"kind IN ({', '.join('?' * len(kinds))})", [*kinds]
        if subject is not None:
            where, given = f"{where} AND subject = ?", [*kinds, repr(subject)]
        rows = self._db.execute(f"SELECT value FROM kept WHERE {where} ORDER BY rowid", given)
        return (pickle.loads(value) for (value,) in rows)

    def close(self) -> None:
        self._db.close()
