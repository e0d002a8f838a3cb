"""What all market files share: a date a row, and columns of figures."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import chain, compress

import numpy as np
from numpy.typing import NDArray

from closeout_core.swaps.days import numbers as day_numbers
from closeout_core.tables import Dates, FileFault, FileFaults, Numbers, Table, key, read_table
from closeout_core.tables.dates import Order

# The best name first: the ECB's files have both DATE and TIME PERIOD.
DATE_NAMES = (
    *("date", "effectivedate", "observationdate", "fixingdate", "asof", "asofdate"),
    *("datum", "timeperiod", "day"),
)
NO_FIGURE = frozenset(("", "NA", "N/A", "n/a", "NaN", "nan", "ND", ".", "-"))
PLAIN = re.compile(r"(?:-?[0-9]{1,12}(?:\.[0-9]{1,25})?(?:e-[0-9]{1,2})?\n)*+")
FIRST_YEAR = 1970  # of two-digit years
ANY_ORDER = Dates(order="day"), Dates(order="month")

Days = NDArray[np.datetime64]
Figures = NDArray[np.float64]


def read_daily(name: str, data: bytes, headerless: Sequence[str] = ()) -> Table:
    return read_table(
        name,
        data,
        is_header=_is_header,
        expected="a column of dates and columns of figures",
        headerless=headerless,
    )


def date_column(table: Table) -> int:
    keys = table.keys
    named = (keys.index(name) for name in DATE_NAMES if name in keys)
    first_row = table.rows[0] if table.rows else []
    return next(chain(named, (at for at, cell in enumerate(first_row) if _is_date(cell))), 0)


def by_day(
    table: Table, columns: Sequence[int], *, rates: bool, usual_order: Order | None = None
) -> tuple[Days, Figures]:
    """Rising dates, and their figures with NaN for a gap. Raises FileFaults with every fault.

    `rates` are in per cent; other figures are prices, and must be positive.
    """
    faults = list(table.faults)
    days = _days(table, usual_order, faults)
    figures = _figures(table, columns, rates, faults)
    wrong, cause = (
        (np.abs(figures) >= 1000, "cannot be a rate in per cent")
        if rates
        else (figures <= 0, "is not above zero")
    )
    for row, column in np.argwhere(wrong):
        message = f"{table.rows[row][columns[column]]} {cause}"
        faults.append(table.fault(table.row_numbers[row], table.label(columns[column]), message))
    kept: dict[date, int] = {}
    for row in np.flatnonzero(~np.isnan(figures).all(axis=1)).tolist():
        if (day := days[row]) is None:
            continue
        first = kept.setdefault(day, row)
        if first != row and not np.array_equal(figures[first], figures[row], equal_nan=True):
            message = f"{day} is also in row {table.row_numbers[first]}, with other figures"
            faults.append(table.fault(table.row_numbers[row], "", message))
    if faults:
        raise FileFaults(sorted(faults, key=lambda fault: fault.row))
    if not kept:
        table.notes.append(f"{table.file} holds no figures")
    rising = sorted(kept)
    return day_numbers(rising).astype("datetime64[D]"), figures[[kept[day] for day in rising]]


def _days(table: Table, usual: Order | None, faults: list[FileFault]) -> list[date | None]:
    place = date_column(table)
    cells = [row[place] for row in table.rows]
    dates = Dates(cells, usual=usual, first_year=FIRST_YEAR)
    days: list[date | None] = []
    for number, cell in zip(table.row_numbers, cells, strict=True):
        try:
            days.append(dates.read(cell))
        except ValueError as error:
            days.append(None)
            faults.append(table.fault(number, table.label(place), error))
    return days


def _figures(table: Table, columns: Sequence[int], rates: bool, faults: list[FileFault]) -> Figures:
    cells = [row[place] for row in table.rows for place in columns]
    given = ~np.fromiter(map(NO_FIGURE.__contains__, cells), bool, len(cells))
    written = list(compress(cells, given.tolist()))
    figures = np.full(len(cells), np.nan)
    text = "\n".join([*written, ""])
    # Decades of daily figures are too many to weigh one by one, unless some are spelled oddly.
    if PLAIN.fullmatch(text) and text.count("\n") == len(written):
        figures[given] = list(map(float, written))
        return figures.reshape(-1, len(columns))
    numbers = Numbers(rates=written) if rates else table.numbers_at(amounts=columns)
    read = numbers.percent if rates else numbers.amount
    for at in np.flatnonzero(given).tolist():
        try:
            figures[at] = float(read(cells[at]))
        except ValueError as error:
            row, column = divmod(at, len(columns))
            faults.append(table.fault(table.row_numbers[row], table.label(columns[column]), error))
    return figures.reshape(-1, len(columns))


def _is_header(rows: Sequence[list[str]], at: int) -> bool:
    """The row that names the dates, or failing any such, the row above the first date."""
    if not _has_labels(rows[at]):
        return False
    if _names_dates(rows[at]):
        return True
    below = next((row for row in rows[at + 1 :] if any(row)), [])
    return any(map(_is_date, below[:2])) and not any(
        _names_dates(row) and _has_labels(row) for row in rows
    )


def _has_labels(row: list[str]) -> bool:
    return any(row[1:]) and not any(map(_is_date, row[:3]))


def _names_dates(row: list[str]) -> bool:
    return any(key(cell) in DATE_NAMES for cell in row)


def _is_date(cell: str) -> bool:
    for dates in ANY_ORDER:
        try:
            dates.read(cell)
        except ValueError:
            continue
        return True
    return False
