"""A ladder of lines, pasted from a spreadsheet or uploaded. Reading one places no bid."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from pydantic import Field

from auctions.bids.ladder_cells import Cells, Mark, plainly, two_readings
from auctions.models import Auction
from closeout_core.money import rounded, written
from closeout_core.rulebook.case import MOST_LINES, Line, Lines
from closeout_core.tables import FileFaults, Table, key, read_table, shown
from closeout_core.tables.table import Rows
from closeout_core.values import Faults, Frozen
from members.uploads import Upload

# Each column's name in the API, and then as the ticket heads it.
NAMES = {
    "units": ("units",),
    "price_a": ("price_a", "Price for A"),
    "price_b": ("price_b", "Price for B"),
    "price": ("price", "Price of each"),
}
COLUMNS = {"units": "units", "price_a": "price for A", "price_b": "price for B", "price": "price"}
Layout = tuple[str, ...]  # A ladder's columns, in their order.
TWO_WAY: Layout = ("units", "price_a", "price_b")
ONE_WAY: Layout = ("units", "price")


class LadderFile(Upload):
    """A ladder as CSV or XLSX."""

    decimal_mark: Mark | None = Field(
        None, description="For the whole file, if its numbers can be read in two ways."
    )


class Ladder(Frozen):
    """The lines of a file, ready to be sent as a bid."""

    lines: Lines
    notes: list[str] = Field([], description="What was assumed, and each price that was rounded.")


class MarkInDoubt(Faults):
    """The one question for a ladder whose numbers can be read in two ways."""

    def __init__(self, table: Table, row: int, column: str, cell: str) -> None:
        self.cell, self.readings = cell, two_readings(cell)
        small, large = sorted(self.readings.values(), key=abs)
        cause = (
            f"{shown(cell)} could be {large:f} or {small:f}; "
            'give the decimal_mark of the whole ladder, "." or ","'
        )
        super().__init__([("", str(table.fault(row, column, cause)))])


@dataclass
class Reading:
    """Some or all of a ladder's columns, read: a row for each line."""

    rows: list[dict[str, Any]]
    notes: list[str]
    other_mark: str = ""  # The mark that was ruled out by hints alone.


def layout_of(auction: Auction) -> Layout:
    return TWO_WAY if auction.format.is_two_sided else ONE_WAY


def read_ladder(
    file: Upload, currency: str, mark: Mark | None = None, layout: Layout = TWO_WAY
) -> Ladder:
    reading = read_lines(file, currency, mark, layout)
    return Ladder(lines=tuple(Line(**row) for row in reading.rows), notes=reading.notes)


def read_lines(file: Upload, currency: str, mark: Mark | None, layout: Layout) -> Reading:
    """Read a file as a whole ladder. Raises `MarkInDoubt`, or other `Faults`."""

    def is_header(rows: Rows, at: int) -> bool:
        keys = set(map(key, rows[at]))
        return all(keys.intersection(map(key, NAMES[column])) for column in layout)

    with as_faults():
        table = read_table(file.name, file.content, is_header=is_header, headerless=list(layout))
        if table.rows and not any(map(str.isdigit, "".join(table.rows[0]))):
            cause = f"a header must name the columns {', '.join(layout)}; or give the lines alone"
            raise FileFaults([table.fault(table.row_numbers[0], "", cause)])
        return read_columns(table, layout, currency, mark, whole=True)


@contextmanager
def as_faults() -> Iterator[None]:
    try:
        yield
    except FileFaults as refused:
        raise Faults([("", str(fault)) for fault in refused.faults[:MOST_LINES]]) from None


def read_columns(
    table: Table,
    columns: Sequence[str],
    currency: str,
    mark: Mark | None,
    first_line: int = 1,
    *,
    whole: bool = False,
) -> Reading:
    """Read these columns of a table. Only a whole ladder must give the units of every line."""
    if len(table.rows) + first_line - 1 > MOST_LINES or not (table.rows or table.faults):
        raise Faults([("", f"{table.file}: a ladder has from 1 to {MOST_LINES} lines")])
    given = {column: table.column(*NAMES[column]) for column in columns}
    prices = [cell for column in columns if column != "units" for cell in given[column]]
    cells = Cells(given.get("units", ()), prices, currency, mark, table.separator == ",")
    reading, faults, doubts = Reading([], list(table.notes)), list(table.faults), []

    def value(column: str, cell: str, line: int) -> int | Decimal | None:
        if column == "units":
            return cells.units(cell) if cell or whole else None
        if not cell:
            if whole and column == "price":
                raise ValueError("a line needs its price")
            return None
        exact = cells.price(cell)
        if (price := rounded(exact, currency)) == exact:
            return exact
        reading.notes.append(
            f"Line {line}, {COLUMNS[column]}: {plainly(exact)} is rounded to "
            f"{written(price, currency)}."
        )
        return price

    for index, number in enumerate(table.row_numbers):
        reading.rows.append(row := {})
        for column in columns:
            if two_readings(cell := given[column][index]):
                doubts.append((number, column, cell))
                if not cells.mark:
                    continue
            try:
                row[column] = value(column, cell, first_line + index)
            except ValueError as error:
                faults.append(table.fault(number, column, error))
    if faults:
        raise FileFaults(sorted(faults, key=lambda fault: fault.row))
    if doubts and not cells.mark:
        raise MarkInDoubt(table, *doubts[0])
    if doubts and cells.is_inferred:
        reading.notes.insert(0, cells.explained(doubts[0][2]))
        reading.other_mark = "," if cells.mark == "." else "."
    return reading
