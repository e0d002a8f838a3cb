"""A statement's line for each position. They are stored as one text, as a run has very many."""

import zlib
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from closeout.apps.clearing.models import Statement
from closeout_core.bulk import quiet_gc
from closeout_core.swaps.settlement import Due, Mark

_day, _text = lru_cache(maxsize=256)(date.fromisoformat), lru_cache(maxsize=256)(date.isoformat)


class StatementLine(NamedTuple):
    """One position's mark and amounts in a run, positive when its holder receives them."""

    position: int
    currency: str
    mark: Mark
    variation: Decimal
    price_alignment: Decimal
    payments: tuple[Due, ...]


def pack_lines(lines: Iterable[StatementLine]) -> bytes:
    def text(line: StatementLine) -> str:
        mark = line.mark
        return (
            f"{line.position} {line.currency} {_text(mark.day)} {_text(mark.owed_after)} "
            f"{mark.value!s} {mark.held_back!s} {mark.discounted!s} "
            f"{line.variation!s} {line.price_alignment!s}"
        ) + "".join([" " + ",".join(map(str, due)) for due in line.payments])

    return zlib.compress("\n".join(map(text, lines)).encode(), 1)


def _cells(statement: Statement | None) -> list[list[str]]:
    text = zlib.decompress(statement.lines).decode() if statement else ""
    return [line.split() for line in text.splitlines()]


def _mark(cells: list[str]) -> Mark:
    value, held_back, discounted = Decimal(cells[4]), Decimal(cells[5]), Decimal(cells[6])
    return Mark(_day(cells[2]), value, held_back, discounted, _day(cells[3]))


def _due(text: str) -> Due:
    day, currency, amount, kind, payable = text.split(",")
    return Due(_day(day), currency, Decimal(amount), kind, _day(payable))


def lines_of(statement: Statement) -> list[StatementLine]:
    with quiet_gc():
        return [
            StatementLine(
                int(c[0]), c[1], _mark(c), Decimal(c[7]), Decimal(c[8]), tuple(map(_due, c[9:]))
            )
            for c in _cells(statement)
        ]


def last_marks(book_id: int, before: date = date.max) -> dict[int, Mark]:
    """By position, where the book's last run left it."""
    earlier = Statement.objects.filter(book=book_id, run__day__lt=before)
    with quiet_gc():
        return {int(cells[0]): _mark(cells) for cells in _cells(earlier.last())}
