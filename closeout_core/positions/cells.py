"""The columns that positions and their figures have in common, and how one row is read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple, TypeVar

from closeout_core.money import require_minor
from closeout_core.positions.position import Mark
from closeout_core.tables import FileFault, FileFaults, Numbers, Table, key, shown

Value = TypeVar("Value")
Names = Mapping[str, Sequence[str]]  # Our name for each column, with its other spellings.
FIGURES: Names = {
    "value": ("market value", "mid-market value"),
    "margin": ("initial margin",),
    "dv01": (),
}
COMMON: Names = {
    "id": ("position id", "trade id", "internalTradeID"),
    "instrument": (),
    "quantity": ("qty",),
    "currency": ("ccy",),
    "account": ("account id",),
    **FIGURES,
}
LONGEST_TEXT = 200


class Provenance(NamedTuple):
    """Which of the clearing house's systems some figures come from, and for what time."""

    source: str
    at: datetime


class Row:
    """One row's cells, by our names for the columns. It gathers its faults in place of raising."""

    def __init__(self, sheet: "Columns", number: int, cells: list[str]) -> None:
        self.number, self.cells, self._sheet = number, cells, sheet
        self.faults: list[FileFault] = []

    def has(self, name: str) -> bool:
        """Whether its table has that column."""
        return name in self._sheet.places

    def text(self, name: str) -> str:
        place = self._sheet.places.get(name)
        return "" if place is None else self.cells[place]

    def refuse(self, name: str, cause: object) -> None:
        """Add a fault in that column or, with no name, in the row as a whole."""
        table, place = self._sheet.table, self._sheet.places.get(name)
        column = name if place is None else table.label(place)
        self.faults.append(table.fault(self.number, column, cause))

    def get(self, name: str, read: Callable[[str], Value]) -> Value | None:
        """What a cell holds; None if it is empty, or has a fault."""
        try:
            return read(text) if (text := self.text(name)) else None
        except ValueError as error:
            self.refuse(name, error)
            return None

    def need(self, name: str, read: Callable[[str], Value]) -> Value | None:
        if not self.text(name):
            self.refuse(name, "is needed, but empty")
        return self.get(name, read)

    def further(self) -> tuple[tuple[str, str], ...]:
        """The cells of the columns that mean nothing to us, with their headings."""
        return tuple((name, self.cells[at]) for at, name in self._sheet.further if self.cells[at])

    def mark(self, quantity: Decimal, currency: str, provenance: Provenance) -> Mark | None:
        """The row's figures, which are for this quantity; None if it has no value."""
        numbers = self._sheet.numbers(currency)
        value, margin, dv01 = (
            self.get(name, lambda cell: require_minor(numbers.amount(cell), currency))
            for name in FIGURES
        )
        if margin is not None and margin < 0:
            self.refuse("margin", f"{margin:,f} is negative: give what it would need on its own")
        if not self.text("value") and (self.text("margin") or self.text("dv01")):
            self.refuse(
                "value", "is needed beside a margin or a DV01; write 0 if that is its value"
            )
        return None if value is None else Mark(quantity, value, margin, dv01, *provenance)


class Columns:
    """Where one table has the columns that we know, and which others it has."""

    def __init__(self, table: Table, names: Names, amounts: Sequence[str]) -> None:
        self.table = table
        found = {name: table.position(name, *others) for name, others in names.items()}
        self.places = {name: place for name, place in found.items() if place is not None}
        rest = table.filled(set(range(len(table.header))) - set(self.places.values()))
        self.further = [(at, table.header[at] or f"column {at + 1}") for at in sorted(rest)]
        at = [self.places[name] for name in amounts if name in self.places]
        self.numbers: Callable[[str], Numbers] = cache(lambda ccy: table.numbers_at(at, (), ccy))
        self._refuse_near_misses([key(name) for name in names if name not in self.places])

    def _refuse_near_misses(self, absent: list[str]) -> None:
        """A misspelt `account`, kept as a further column, would pool a client with the house."""
        causes = [
            f"the column {shown(name)} is unknown; is it {close[0]}?"
            for _, name in self.further
            if (close := get_close_matches(key(name), absent, n=1, cutoff=0.9))
        ]
        for _, name in self.further:
            self.table.position(name)  # Two of one name could not be told apart.
        if causes:
            raise FileFaults(self.table.fault(self.table.header_row, "", each) for each in causes)

    def rows(self) -> Iterator[Row]:
        numbered = zip(self.table.row_numbers, self.table.rows, strict=True)
        return (Row(self, number, cells) for number, cells in numbered)


def label(text: str) -> str:
    """An id, an instrument or an account: one line of printable text."""
    plain = " ".join(text.split())
    if len(plain) > LONGEST_TEXT or not plain.isprintable():
        raise ValueError(f"{shown(text)} is not printable text of up to {LONGEST_TEXT} characters")
    return plain


def has_columns(cells: Sequence[str], names: Names, *wanted: str) -> bool:
    """Whether a row names all of these columns, in any of their spellings."""
    found = set(map(key, cells))
    return all(found & {key(name), *map(key, names[name])} for name in wanted)
