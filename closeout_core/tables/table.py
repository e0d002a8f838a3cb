"""A table found in a file: its header, and the rows below it."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from closeout_core.tables.dates import Dates, Order
from closeout_core.tables.faults import FileFault, file_fault, shown
from closeout_core.tables.lines import TidyRows
from closeout_core.tables.numbers import Numbers

Rows = Sequence[list[str]]
SAMPLE_ROWS = 1000


def key(text: str) -> str:
    """A name without case, spaces or punctuation: `Pay leg type` and `payLegType` are one."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(slots=True)
class Table:
    """A file's header and rows as text, with the faults and notes from reading them."""

    file: str
    header: list[str]
    header_row: int  # rows are numbered as a spreadsheet shows them; 0 for no header
    above: Rows  # titles and export details
    rows: Rows = field(default_factory=list)  # trimmed text, each as wide as the header
    row_numbers: Sequence[int] = field(default_factory=list)
    faults: list[FileFault] = field(default_factory=list)  # rows left out, as they do not fit
    notes: list[str] = field(default_factory=list)  # what was assumed, for a preview to show
    separator: str = ""  # empty for a workbook

    @property
    def keys(self) -> list[str]:
        return list(map(key, self.header))

    def position(self, *names: str) -> int | None:
        """Where the column with one of these names is. Two such columns are refused."""
        wanted = {key(name) for name in names}
        found = [place for place, name in enumerate(self.keys) if name in wanted]
        if len(found) > 1:
            raise file_fault(
                self.file,
                f"columns {found[0] + 1} and {found[1] + 1} are both"
                f" {shown(self.header[found[0]])}; remove one",
                f"row {self.header_row}",
            )
        return found[0] if found else None

    def positions(self, names: Collection[str]) -> list[int]:
        return [place for name in names if (place := self.position(name)) is not None]

    def column(self, *names: str) -> list[str]:
        """The cells of the column with one of these names; all empty if the table lacks it."""
        place = self.position(*names)
        return [""] * len(self.rows) if place is None else [row[place] for row in self.rows]

    def drained(self) -> Iterator[list[str]]:
        """The rows, taken out of the table, so that what is made of them reuses their memory."""
        rows, self.rows = self.rows, []
        if isinstance(rows, TidyRows):
            return rows.drained()
        rest = list(reversed(rows))
        return (rest.pop() for _ in range(len(rest)))

    def records(self, *names: str) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number, and its cells under these names."""
        for number, *cells in zip(self.row_numbers, *map(self.column, names), strict=True):
            yield number, dict(zip(names, cells, strict=True))

    def numbers(self, amounts: Collection[str], currency: str = "") -> Numbers:
        """A reader for the numbers of the columns with these names."""
        return self.numbers_at(self.positions(amounts), currency=currency)

    def numbers_at(
        self, amounts: Collection[int] = (), rates: Collection[int] = (), currency: str = ""
    ) -> Numbers:
        """A reader for the numbers of the columns at these positions."""
        # A table with both marks is refused whichever wins, so the first rows will mostly do.
        for rows in (self.rows[:SAMPLE_ROWS], self.rows):
            numbers = Numbers(
                (row[place] for row in rows for place in amounts),
                (row[place] for row in rows for place in rates),
                split_at_commas=self.separator == ",",
                currency=currency,
            )
            if numbers.mark:
                break
        return numbers

    def dates(self, *names: str, order: Order | None = None) -> Dates:
        """A reader for the dates of the columns with these names."""
        return Dates((cell for name in names for cell in self.column(name)), order)

    def fault(self, row: int, column: str, message: object) -> FileFault:
        place = f"row {row}, column {column}" if column else f"row {row}"
        return FileFault(self.file, place, str(message))

    def filled(self, places: Collection[int]) -> set[int]:
        """Those of these columns that hold something."""
        return {place for row in self.rows for place in places if row[place]} if places else set()

    def label(self, place: int) -> str:
        """A column for a message: its name if that is short, or else its number."""
        name = self.header[place]
        return name if 0 < len(name) <= 30 and name.isprintable() else str(place + 1)
