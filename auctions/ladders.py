"""A ladder of lines, pasted from a spreadsheet or uploaded. Reading one places no bid."""

from members.uploads import Upload
from rulebook.case import MOST_LINES, Line, Lines
from rulebook.typed_amount import read_amount
from rulebook.values import MOST_UNITS, Faults, Frozen
from tabular import Refused, read_table

COLUMNS = ("units", "price_a", "price_b")


class Ladder(Frozen):
    lines: Lines


def read_ladder(file: Upload) -> Ladder:
    try:
        table = read_table(file.name, file.content, required=COLUMNS, headerless=COLUMNS)
        numbers, faults, lines = table.numbers(amounts=COLUMNS[1:]), list(table.faults), []
        for row, cells in table.records(*COLUMNS):
            values = {}
            for column, cell in cells.items():
                try:
                    if column != "units":
                        read = read_amount if cell[-1:].isalpha() else numbers.amount  # As in 50k.
                        values[column] = read(cell) if cell else None
                    elif not 1 <= numbers.whole(cell) <= MOST_UNITS:
                        raise ValueError(f"the units are from 1 to {MOST_UNITS:,}")
                except ValueError as error:
                    faults.append(table.fault(row, column, error))
            if not faults:
                lines.append(Line(units=numbers.whole(cells["units"]), **values))
        if faults:
            raise Refused(faults)
    except Refused as refused:
        raise Faults([("", str(fault)) for fault in refused.faults[:MOST_LINES]]) from None
    if not 1 <= len(lines) <= MOST_LINES:
        raise Faults([("", f"{file.name}: a ladder has from 1 to {MOST_LINES} lines")])
    return Ladder(lines=tuple(lines))
