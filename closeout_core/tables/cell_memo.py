"""A table's cells, and a way to spell each distinct one only once."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal

Cell = str | int | Decimal | date | None


class CellMemo(dict[Cell, str]):
    """What a function makes of each cell. A large table has millions, and few that differ."""

    def __init__(self, spell: Callable[[Cell], str]) -> None:
        self._spell = spell
        self._by_repr: dict[str, str] = {}

    def __missing__(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str) or type(cell) is date:
            self[cell] = spelt = self._spell(cell)
            return spelt
        # Equal numbers may differ in their decimals, and equal times in their zone.
        exact = repr(cell)
        return self._by_repr.get(exact) or self._by_repr.setdefault(exact, self._spell(cell))
