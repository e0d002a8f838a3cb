"""A table found in a file: its header, and the rows below it."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter

from tabular.dates import Dates, Order
from tabular.faults import Fault, refusal, shown
from tabular.numbers import Numbers

Rows = list[list[str]]


def key(text: str) -> str:
    """A name without case, spaces or punctuation: `Pay leg type` and `payLegType` are one."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(slots=True)
class Table:
    file: str
    header: list[str]
    header_row: int  # rows are numbered as a spreadsheet shows them; 0 for no header
    above: Rows  # titles and export details
    rows: Rows = field(default_factory=list)  # trimmed text, each as wide as the header
    row_numbers: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)  # rows left out, as they do not fit
    notes: list[str] = field(default_factory=list)  # what was assumed, for a preview to show
    separator: str = ""  # empty for a workbook

    @property
    def keys(self) -> list[str]:
        return [key(name) for name in self.header]

    def position(self, *names: str) -> int | None:
        """Where the column with one of these names is. Two such columns are refused."""
        wanted = {key(name) for name in names}
        found = [place for place, name in enumerate(self.keys) if name in wanted]
        if len(found) > 1:
            raise refusal(
                self.file,
                f"columns {found[0] + 1} and {found[1] + 1} are both"
                f" {shown(self.header[found[0]])}; remove one",
                f"row {self.header_row}",
            )
        return found[0] if found else None

    def positions(self, names: Collection[str]) -> list[int]:
        return [place for name in names if (place := self.position(name)) is not None]

    def column(self, *names: str) -> list[str]:
        """Its cells; all empty if the table lacks the column."""
        place = self.position(*names)
        return [""] * len(self.rows) if place is None else [row[place] for row in self.rows]

    def records(self, *names: str) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number, and its cells under these names."""
        for number, *cells in zip(self.row_numbers, *map(self.column, names), strict=True):
            yield number, dict(zip(names, cells, strict=True))

    def numbers(self, amounts: Collection[str] = (), rates: Collection[str] = ()) -> Numbers:
        """A reader for the numbers of the columns with these names."""
        return self.numbers_at(self.positions(amounts), self.positions(rates))

    def numbers_at(self, amounts: Collection[int] = (), rates: Collection[int] = ()) -> Numbers:
        return Numbers(
            self._cells(amounts),
            self._cells(rates),
            # Where the comma is the decimal mark, spreadsheets separate with semicolons.
            usual="." if self.separator == "," else None,
        )

    def dates(self, *names: str, order: Order | None = None) -> Dates:
        """A reader for the dates of the columns with these names."""
        return Dates((cell for name in names for cell in self.column(name)), order)

    def fault(self, row: int, column: str, message: object) -> Fault:
        place = f"row {row}, column {column}" if column else f"row {row}"
        return Fault(self.file, place, str(message))

    def _cells(self, places: Collection[int]) -> Iterable[str]:
        """In one pass, since a large table's rows do not fit the processor's cache."""
        picked = map(itemgetter(*places), self.rows) if places else ()
        return chain.from_iterable(picked) if len(places) > 1 else picked

    def label(self, place: int) -> str:
        """A column for a message: its name if that is short, or else its number."""
        name = self.header[place]
        return name if 0 < len(name) <= 30 and name.isprintable() else str(place + 1)
