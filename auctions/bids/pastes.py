"""Cells pasted into a ticket: a whole ladder, or a block that starts at the cursor's cell."""

from auctions.bids.ladder_cells import Mark, is_number
from auctions.bids.ladders import (
    COLUMNS,
    NAMES,
    ONE_WAY,
    TWO_WAY,
    Layout,
    Reading,
    as_faults,
    read_columns,
    read_lines,
)
from closeout_core.tables import Table, delimited, key
from closeout_core.values import Faults
from members.uploads import Upload

PASTE = "What you pasted"
WHOLE_LADDER = {
    TWO_WAY: "Three columns are a whole ladder, so the first was taken as the units. "
    "To fill in prices alone, undo this and copy one or two columns.",
    ONE_WAY: "Two columns are a whole ladder, so the first was taken as the units. "
    "To fill in prices alone, undo this and copy one column.",
}


def read_paste(
    text: str, column: str, line: int, currency: str, mark: Mark | None, layout: Layout = TWO_WAY
) -> Reading:
    """Read a paste into this column and line. Only one with every column is a whole ladder."""
    if column not in layout:
        raise Faults([("", f"{PASTE}: this ladder has no {COLUMNS[column]}")])
    headings = {key(name): each for each in layout for name in NAMES[each]}
    with as_faults():
        separator = _separator(text, column)
        rows = list(delimited.all_rows(PASTE, text.rstrip("\r\n"), separator))
        width = max(map(len, rows), default=0)
        if not 0 < width < len(layout):
            whole = Upload.model_construct(name=PASTE, content=text.encode())
            reading = read_lines(whole, currency, mark, layout)
            if column != "units" and not any(key(cell) in headings for row in rows for cell in row):
                reading.notes.append(WHOLE_LADDER[layout])
            return reading
        rows = [row + [""] * (width - len(row)) for row in rows]
        named = [headings.get(key(cell), "") for cell in rows[0]]
        header_row = int(all(named))
        columns = named if header_row else list(layout[layout.index(column) :][:width])
        if len(columns) < width:
            cause = f"{width} columns do not fit from the {COLUMNS[column]} on; start further left"
            raise Faults([("", f"{PASTE}: {cause}")])
        numbers = range(header_row + 1, len(rows) + 1)
        table = Table(
            PASTE, columns, header_row, [], rows[header_row:], numbers, separator=separator
        )
        return read_columns(table, columns, currency, mark, line)


def _separator(text: str, column: str) -> str:
    """The character between a paste's cells.

    A column of prices such as -100,000 has commas that part no cells.
    """
    separator = delimited.separators(text)[0]
    if separator != ",":
        return separator
    with_commas = [line.strip() for line in text.splitlines() if "," in line]
    one_column = all(
        is_number(line) and (column != "units" or line.count(",") == 1) for line in with_commas
    )
    return "\t" if one_column else separator
