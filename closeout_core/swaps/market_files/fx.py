"""The ECB's reference rates: a column a currency, in units per euro."""

import re

from closeout_core.swaps.market import Series
from closeout_core.swaps.market_files.daily import by_day, date_column
from closeout_core.swaps.market_files.fixings import each_series
from closeout_core.tables import Table
from closeout_core.tables.faults import file_fault


def read_fx(table: Table) -> dict[str, Series]:
    dates = date_column(table)
    currencies = [
        name.upper()
        for place, name in enumerate(table.keys)
        if re.fullmatch("[a-z]{3}", name) and place != dates
    ]
    if not currencies:
        raise file_fault(table.file, "the header has no currency such as USD")
    days, rates = by_day(table, table.positions(currencies), rates=False)
    found = each_series(currencies, days, rates)
    return {currency: series for currency, series in found.items() if len(series.dates)}
