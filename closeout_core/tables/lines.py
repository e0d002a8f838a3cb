"""Text that needs no parsing or trimming, as machines export it, split a row at a time."""

import re
from collections.abc import Iterator, Sequence
from itertools import repeat, starmap
from typing import overload

# Quotes, the guard of a formula, and what `splitlines` or `strip` would treat in its own way.
SPECIAL = "\"'\t\x0b\x0c\x1a\x1c\x1d\x1e\x1f"


def is_tidy(text: str, separator: str) -> bool:
    """Whether a plain split reads the text rightly: it is ASCII, with no quotes or padding."""
    if not text.isascii() or any(sign in text for sign in SPECIAL if sign != separator):
        return False
    edge = f"[{re.escape(separator)}\r\n]"
    return not (text.startswith(" ") or re.search(rf" (?:{edge}|$|(?<={edge} ))", text))


class TidyRows(Sequence[list[str]]):
    """The rows of tidy text, held as lines and split when they are read.

    A large table's cells would take ten times the memory of its lines, and fall out of cache.
    """

    def __init__(self, lines: list[str], separator: str) -> None:
        self._lines, self._separator = lines, separator

    def __len__(self) -> int:
        return len(self._lines)

    def __iter__(self) -> Iterator[list[str]]:
        return map(str.split, self._lines, repeat(self._separator))

    @overload
    def __getitem__(self, at: int) -> list[str]: ...
    @overload
    def __getitem__(self, at: slice) -> "TidyRows": ...
    def __getitem__(self, at: int | slice) -> "list[str] | TidyRows":
        if isinstance(at, slice):
            return TidyRows(self._lines[at], self._separator)
        return self._lines[at].split(self._separator)

    def drained(self) -> Iterator[list[str]]:
        """The rows, with each line given up as it is read."""
        self._lines.reverse()
        lines = starmap(self._lines.pop, repeat((), len(self)))
        return map(str.split, lines, repeat(self._separator))

    def widths(self) -> set[int]:
        return {count + 1 for count in set(map(str.count, self._lines, repeat(self._separator)))}

    def __contains__(self, row: object) -> bool:
        return isinstance(row, list) and self._separator.join(row) in self._lines
