"""cessations.csv and switches.csv: from a date, an index is followed by another."""

from decimal import Decimal

from closeout_core.swaps.market import Succession
from closeout_core.swaps.rates.succession import cessation, switch
from closeout_core.tables import FileFaults, Table, read_table, shown

COLUMNS = ("index", "date", "successor")
SPREAD = "spread"


def read_succession_table(name: str, data: bytes) -> Table:
    return read_table(name, data, COLUMNS)


def read_successions(table: Table, kind: str) -> dict[str, Succession]:
    found: dict[str, Succession] = {}
    faults, dates = list(table.faults), table.dates("date")
    places = table.positions([SPREAD]) if SPREAD in table.keys else []
    known = {*table.positions(COLUMNS), *places}
    for place, label in enumerate(table.header):
        if place in known or not any(row[place] for row in table.rows):
            continue
        if places or kind == "switches":
            table.notes.append(f"{table.file}: not read: {shown(label)}")
        else:  # it may well be the spread
            message = (
                f"the column {shown(label)} is unknown; expected are {', '.join(COLUMNS)}, {SPREAD}"
            )
            faults.append(table.fault(table.header_row, "", message))
    numbers = table.numbers_at(amounts=[], rates=places)
    columns = zip(table.row_numbers, table.rows, *map(table.column, COLUMNS), strict=True)
    for number, row, name, when, successor in columns:
        try:
            cell = row[places[0]] if places else ""
            day, spread = dates.read(when), numbers.percent(cell) if cell else Decimal(0)
            if kind == "cessations":
                name, entry = cessation(name, day, successor, spread)
            elif spread:
                raise ValueError("a discounting switch has no spread")
            else:
                name, entry = switch(name, day, successor)
            if found.setdefault(name, entry) is not entry:
                raise ValueError(f"{name} is listed twice")
        except ValueError as error:
            faults.append(table.fault(number, "", error))
    if faults:
        raise FileFaults(sorted(faults, key=lambda fault: fault.row))
    return found
