"""Extra holidays: a centre and a date to a row."""

from datetime import date

from closeout_core.centres import CENTRES
from closeout_core.swaps.readers import values
from closeout_core.tables import FileFaults, Table, key, read_table

CENTRE = ("centre", "center", "businesscenter", "calendar")


def read_holiday_table(name: str, data: bytes) -> Table:
    return read_table(
        name,
        data,
        is_header=lambda rows, at: (
            "date" in (keys := set(map(key, rows[at]))) and not keys.isdisjoint(CENTRE)
        ),
        expected="the columns centre, date",
        headerless=("centre", "date"),
    )


def read_holidays(table: Table) -> dict[str, frozenset[date]]:
    closed: dict[str, set[date]] = {}
    faults, dates = list(table.faults), table.dates("date")
    rows = zip(table.row_numbers, table.column(*CENTRE), table.column("date"), strict=True)
    for number, where, when in rows:
        try:
            centres = values.centres(where)
        except ValueError as error:
            centres = ()
            faults.append(table.fault(number, "centre", error))
        try:
            day = dates.read(when)
        except ValueError as error:
            faults.append(table.fault(number, "date", error))
            continue
        for centre in centres:
            closed.setdefault(centre, set()).add(day)
    if faults:
        raise FileFaults(sorted(faults, key=lambda fault: fault.row))
    for centre in sorted(closed.keys() - CENTRES.keys()):
        table.notes.append(
            f"{table.file}: {centre} is not built in, so these are its only holidays"
        )
    return {centre: frozenset(days) for centre, days in closed.items()}
