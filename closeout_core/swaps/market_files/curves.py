"""Zero curves and par quotes: a date a row, a tenor a column."""

import re
from math import isnan

from closeout_core.swaps.market import History
from closeout_core.swaps.market_files.daily import by_day, date_column
from closeout_core.swaps.readers.values import code
from closeout_core.swaps.tenor import Tenor, tenor
from closeout_core.tables import FileFaults, Table, shown
from closeout_core.tables.faults import file_fault

LONGEST_YEARS = 100
SPELLED = re.compile(r"([0-9]{1,4})[ _-]?(D(?:AYS?)?|W(?:K|EEKS?)?|M(?:O|ONTHS?)?|Y(?:R|EARS?)?)")
ECB_SERIES = re.compile(r"\.(?:SR|PY)_(?:([0-9]{1,2})Y)?(?:([0-9]{1,2})M)?\)$")
TREASURY = re.compile(r"[0-9]+ (Mo|Yr)")  # whose dates have the month first


def column_tenor(label: str) -> Tenor | None:
    """The tenor that a column's label names: `10Y`, `10 Yr`, `O/N`, or an ECB series key."""
    text = code(label)
    if series := ECB_SERIES.search(text):
        text = f"{12 * int(series[1] or 0) + int(series[2] or 0)}M"
    elif spelled := SPELLED.fullmatch(text):
        text = spelled[1] + spelled[2][0]
    try:
        found = tenor(text)
    except ValueError:
        return None
    return found if 0 < _months(found) <= 12 * LONGEST_YEARS else None


def _months(length: Tenor) -> float:
    return length.months + length.days / 30


def tenor_columns(table: Table) -> dict[Tenor, int]:
    """Each tenor's column, from the shortest to the longest.

    Any other column of figures raises FileFaults: a mistyped tenor must not bend the curve.
    """
    found: dict[Tenor, int] = {}
    faults = []
    for place, label in enumerate(table.header):
        if place == date_column(table) or table.keys[place] == "timeperiod":
            continue
        if (length := column_tenor(label)) in found:
            faults.append(f"columns {found[length] + 1} and {place + 1} are both {length}")
        elif length:
            found[length] = place
        elif label and any(re.match(r"[-+−]?[0-9]", row[place]) for row in table.rows):
            faults.append(
                f"{shown(label)} is not a tenor such as 3M or 10Y, of up to {LONGEST_YEARS} years"
            )
        elif any(row[place] for row in table.rows):
            table.notes.append(f"{table.file}: not read: column {table.label(place)}")
    if faults or not found:
        faults = faults or ["the header has no tenor such as 3M or 10Y"]
        raise FileFaults(table.fault(table.header_row, "", cause) for cause in faults)
    return {length: found[length] for length in sorted(found, key=_months)}


def read_history(table: Table) -> History:
    columns = tenor_columns(table)
    american = any(map(TREASURY.fullmatch, table.header))
    days, rates = by_day(
        table, list(columns.values()), rates=True, usual_order="month" if american else None
    )
    if not len(days):
        raise file_fault(table.file, "holds no rates")
    if gaps := [str(each) for each, rate in zip(columns, rates[-1], strict=True) if isnan(rate)]:
        table.notes.append(f"{table.file}: its latest day, {days[-1]}, lacks {', '.join(gaps)}")
    return History(days, tuple(columns), rates)
