"""Fixings: a date and a rate, a column for each tenor, or a publisher's own download."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from closeout_core.swaps.indices import find_curve
from closeout_core.swaps.market import Series
from closeout_core.swaps.market_files.curves import column_tenor
from closeout_core.swaps.market_files.daily import DATE_NAMES, Days, Figures, by_day, date_column
from closeout_core.swaps.market_files.names import UnrecognisedFile
from closeout_core.swaps.market_files.publishers import PublishedRate, recognise
from closeout_core.tables import FileFault, Table, shown
from closeout_core.tables.faults import file_fault

RATE_NAMES = ("rate", "ratepercent", "fixing", "obsvalue", "value")


def read_fixings(table: Table, name: str | None) -> dict[str, Series]:
    """The fixings in a table, by our name for their index.

    `name` is what the file is called, if that is an index that we know.
    """
    if published := recognise(table):
        if name and name not in published:
            raise file_fault(table.file, f"holds {' and '.join(published)}, not {name}")
        return {
            each: _published(table, found)
            for each, found in published.items()
            if name in (None, each)
        }
    if not name or not (known := find_curve(name)):
        message = "is neither named after an index, like EUR-EURIBOR-6M.csv, nor a download of one"
        raise UnrecognisedFile([FileFault(table.file, "", message)])
    index, maturity = known
    tenors = {
        index.curve(length): place
        for place, label in enumerate(table.header)
        if not index.overnight and (length := column_tenor(label))
    }
    if not index.overnight and not maturity:
        if not tenors:
            raise file_fault(
                table.file, f"does not say which tenor it holds; name it {name}-6M, say"
            )
        return each_series(tenors, *by_day(table, list(tenors.values()), rates=True))
    if tenors and name not in tenors:
        raise file_fault(table.file, f"has no column {maturity}")
    column = tenors[name] if tenors else _rate_column(table, name)
    return each_series([name], *by_day(table, [column], rates=True))


def each_series(names: Iterable[str], days: Days, figures: Figures) -> dict[str, Series]:
    given = ~np.isnan(figures)
    return {
        name: Series(days[given[:, at]], figures[given[:, at], at]) for at, name in enumerate(names)
    }


def _published(table: Table, found: PublishedRate) -> Series:
    if others := len(table.rows) - len(found.rows):
        note = f"{others:,} of its rows are not {found.download.fixings}, and were left out of it"
        table.notes.append(f"{table.file}: {note}")
    own = replace(
        table,
        rows=[table.rows[at] for at in found.rows],
        row_numbers=[table.row_numbers[at] for at in found.rows],
    )
    days, rates = by_day(own, [found.column], rates=True, usual_order=found.download.order)
    return Series(days, rates[:, 0])


def _rate_column(table: Table, name: str) -> int:
    keys, dates = table.keys, date_column(table)
    others = [at for at in range(len(keys)) if at != dates and keys[at] not in DATE_NAMES]
    filled = [at for at in others if any(row[at] for row in table.rows)] or others[:1]
    if filled and ("compounded" in keys[filled[0]] or "ratetype" in keys):
        raise file_fault(
            table.file, f"holds an index, averages or another rate, not the daily {name}"
        )
    named = [at for at in filled if keys[at] in RATE_NAMES] or filled
    if len(named) != 1:
        labels = ", ".join(shown(table.header[at]) for at in named[:5])
        cause = f"any of {labels} could be the rate" if named else "there is no column of rates"
        raise file_fault(table.file, f"{cause}; head one column 'rate'", f"row {table.header_row}")
    return named[0]
