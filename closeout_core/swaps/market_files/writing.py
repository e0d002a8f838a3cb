"""A market as the files of its folder, which read back to the very same figures."""

import math
from decimal import Decimal

from closeout_core.swaps.market import History, Market, Series
from closeout_core.swaps.market_files.successions import COLUMNS, SPREAD
from closeout_core.tables import write_csv


def write_market(market: Market) -> dict[str, bytes]:
    """The content of each file, by its path in the folder."""
    files = {}
    for folder, histories in (("curves", market.curves), ("quotes", market.quotes)):
        for name, history in histories.items():
            files[f"{folder}/{name}.csv"] = _history(history)
    for name, series in market.fixings.items():
        files[f"fixings/{name}.csv"] = _side_by_side({"rate": series})
    if market.fx:
        files["fx.csv"] = _side_by_side(dict(sorted(market.fx.items())))
    if market.holidays:
        closed = sorted((centre, day) for centre, days in market.holidays.items() for day in days)
        files["holidays.csv"] = write_csv(("centre", "date"), closed)
    for kind, entries in (("cessations", market.cessations), ("switches", market.switches)):
        rows = [(name, *own[:2], _figure(own.spread)) for name, own in sorted(entries.items())]
        if rows:
            files[f"{kind}.csv"] = write_csv((*COLUMNS, SPREAD), rows)
    return dict(sorted(files.items()))


def _history(history: History) -> bytes:
    rows = zip(history.dates.tolist(), history.rates.tolist(), strict=True)
    return write_csv(
        ["date", *map(str, history.tenors)], ([day, *map(_figure, rates)] for day, rates in rows)
    )


def _side_by_side(columns: dict[str, Series]) -> bytes:
    by_day = [
        dict(zip(series.dates.tolist(), map(_figure, series.values.tolist()), strict=True))
        for series in columns.values()
    ]
    days = sorted({day for column in by_day for day in column})
    return write_csv(
        ["date", *columns], ([day, *(each.get(day) for each in by_day)] for day in days)
    )


def _figure(value: float) -> Decimal | None:
    return None if math.isnan(value) else Decimal(repr(value))
