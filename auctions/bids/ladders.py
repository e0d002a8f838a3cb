"""A ladder of lines, pasted from a spreadsheet or uploaded. Reading one places no bid."""

import re
from decimal import Decimal

from closeout_core.amount_parser import SCALES, read_amount
from closeout_core.rulebook.case import MOST_LINES, Line, Lines
from closeout_core.tables import FileFaults, Numbers, Table, key, read_table
from closeout_core.tables.table import Rows
from closeout_core.values import MOST_UNITS, Faults, Frozen
from members.uploads import Upload

# Each column's name in the API, and then as the ticket heads it.
NAMES = {
    "units": ("units",),
    "price_a": ("price_a", "Price for A"),
    "price_b": ("price_b", "Price for B"),
}
SCALED = re.compile(rf"[\d ](?:{'|'.join(filter(None, SCALES))})\W?$", re.IGNORECASE)  # As in 50k.


class Ladder(Frozen):
    lines: Lines


def read_ladder(file: Upload, currency: str) -> Ladder:
    try:
        table = read_table(file.name, file.content, is_header=_is_header, headerless=list(NAMES))
        lines = _lines(table, currency)
    except FileFaults as refused:
        raise Faults([("", str(fault)) for fault in refused.faults[:MOST_LINES]]) from None
    if not 1 <= len(lines) <= MOST_LINES:
        raise Faults([("", f"{file.name}: a ladder has from 1 to {MOST_LINES} lines")])
    return Ladder(lines=tuple(lines))


def _is_header(rows: Rows, at: int) -> bool:
    keys = set(map(key, rows[at]))
    return all(keys.intersection(map(key, names)) for names in NAMES.values())


def _lines(table: Table, currency: str) -> list[Line]:
    if table.rows and not any(map(str.isdigit, "".join(table.rows[0]))):
        cause = f"a header must name the columns {', '.join(NAMES)}; or give the lines alone"
        raise FileFaults([table.fault(table.row_numbers[0], "", cause)])
    numbers = table.numbers([*NAMES["price_a"], *NAMES["price_b"]], currency)
    faults, lines = list(table.faults), []
    columns = (table.column(*names) for names in NAMES.values())
    for row, *cells in zip(table.row_numbers, *columns, strict=True):
        values = {}
        for column, cell in zip(NAMES, cells, strict=True):
            try:
                values[column] = (_units if column == "units" else _price)(numbers, cell)
            except ValueError as error:
                faults.append(table.fault(row, column, error))
        if not faults:
            lines.append(Line(**values))
    if faults:
        raise FileFaults(sorted(faults, key=lambda fault: fault.row))
    return lines


def _units(numbers: Numbers, cell: str) -> int:
    if not 1 <= (units := numbers.whole(cell)) <= MOST_UNITS:
        raise ValueError(f"the units are from 1 to {MOST_UNITS:,}")
    return units


def _price(numbers: Numbers, cell: str) -> Decimal | None:
    if not cell:
        return None
    return read_amount(cell) if SCALED.search(cell) else numbers.amount(cell)
