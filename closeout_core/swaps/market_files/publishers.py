"""How the publishers of overnight rates mark the rate itself among their other series."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from closeout_core.swaps.readers.values import code
from closeout_core.tables import Table, key
from closeout_core.tables.dates import Order


class Download(NamedTuple):
    """How to recognise one overnight rate in its publisher's file."""

    fixings: str  # our name for them
    label: str  # a pattern for the rate column's label, in the header or above it
    # Where series are stacked in rows: the columns that tell them apart, with the rate's values.
    rows: Mapping[str, str] = {}
    order: Order | None = None


DOWNLOADS = (
    Download("EUR-ESTR", r".*\(EST\.B\.EU000A2X2A25\.WT\)"),  # the ECB's data portal
    Download("EUR-ESTR", "OBS_VALUE", {"KEY": "EST.B.EU000A2X2A25.WT"}),  # and its API
    Download("USD-SOFR", r"Rate \(%\)", {"Rate Type": "SOFR"}, "month"),  # the New York Fed
    Download("USD-FEDFUNDS", r"Rate \(%\)", {"Rate Type": "EFFR"}, "month"),
    Download("USD-SOFR", "SOFR"),  # FRED
    Download("USD-FEDFUNDS", "EFFR|DFF"),
    Download("GBP-SONIA", r"(.*\s)?IUDSOIA"),  # the Bank of England
    Download("CHF-SARON", "SARON"),  # SIX
    Download("JPY-TONA", "FM01'STRDCLUCON"),  # the Bank of Japan
    Download("PLN-POLSTR", "POLSTR"),  # GPW Benchmark
    Download(  # Norges Bank
        "NOK-NOWA", "OBS_VALUE", {"INSTRUMENT_TYPE": "NOWA", "TENOR": "ON", "UNIT_MEASURE": "R"}
    ),
)


class PublishedRate(NamedTuple):
    """The column and rows of a table that hold a published rate."""

    download: Download
    column: int
    rows: list[int]  # places in the table


def recognise(table: Table) -> dict[str, PublishedRate]:
    """The published rates in a table, by our name for their fixings."""
    found: dict[str, PublishedRate] = {}
    for download in DOWNLOADS:
        column = _labelled(table, download.label)
        if column is None:
            continue
        keys = table.keys
        if any(key(name) not in keys for name in download.rows):
            continue
        # Norges Bank has both TENOR and Tenor, a code and its wording; the code comes first.
        wanted = [(keys.index(key(name)), key(value)) for name, value in download.rows.items()]
        rows = [
            at
            for at, row in enumerate(table.rows)
            if all(key(row[place]) == value for place, value in wanted)
        ]
        if rows:
            found.setdefault(download.fixings, PublishedRate(download, column, rows))
    return found


def _labelled(table: Table, pattern: str) -> int | None:
    label = re.compile(pattern, re.IGNORECASE | re.DOTALL)
    # Above the header, the first cell is a title and not a column's label.
    for row in (table.header, *(["", *row[1 : len(table.header)]] for row in table.above)):
        for place, cell in enumerate(row):
            if label.fullmatch(code(cell)):
                return place
    return None
