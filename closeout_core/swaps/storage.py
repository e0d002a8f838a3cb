"""Trades and market data as plain JSON values, and back again without loss.

Fields go by name and defaults are left out, so that what is stored outlives a new field.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from enum import Enum
from functools import cache
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.market import History, Market, Series, Succession
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Trade

Json = dict[str, Any]


def trade_to_json(trade: Trade) -> Json:
    fields: Json = plain(trade)
    return fields


def trades_to_json(trades: Iterable[Trade]) -> list[Json]:
    with quiet_gc():
        return list(map(trade_to_json, trades))


def trade_from_json(data: Mapping[str, Any]) -> Trade:
    """The trade that `trade_to_json` stored. Raises ValueError for anything else."""
    return _trades().validate_python(data)


def trades_from_json(data: Iterable[Mapping[str, Any]]) -> list[Trade]:
    with quiet_gc():
        return list(map(trade_from_json, data))


@cache
def _trades() -> TypeAdapter[Trade]:
    return TypeAdapter(Trade)


def plain(value: Any) -> Any:
    """A trade, or any part of one, as JSON values."""
    if not isinstance(value, tuple):
        return str(value) if isinstance(value, (Decimal, date, Enum)) else value
    if not hasattr(value, "_fields"):
        return list(map(plain, value))
    defaults = getattr(value, "_field_defaults", {})
    return {
        name: plain(field)
        for name, field in zip(value._fields, value, strict=True)
        if field != defaults.get(name, ...)
    }


def market_to_json(market: Market) -> Json:
    def table(history: History) -> Json:
        rates = np.where(np.isnan(history.rates), np.array(None), history.rates).tolist()
        tenors = list(map(str, history.tenors))
        return {"dates": history.dates.astype(str).tolist(), "tenors": tenors, "rates": rates}

    def column(series: Series) -> Json:
        return {"dates": series.dates.astype(str).tolist(), "values": series.values.tolist()}

    return {
        "curves": {name: table(history) for name, history in market.curves.items()},
        "quotes": {name: table(history) for name, history in market.quotes.items()},
        "fixings": {name: column(series) for name, series in market.fixings.items()},
        "fx": {name: column(series) for name, series in market.fx.items()},
        "holidays": {centre: sorted(map(str, days)) for centre, days in market.holidays.items()},
        "cessations": {name: plain(entry) for name, entry in market.cessations.items()},
        "switches": {name: plain(entry) for name, entry in market.switches.items()},
    }


def market_from_json(data: Mapping[str, Any]) -> Market:
    def table(stored: Json) -> History:
        days, tenors = np.array(stored["dates"], "datetime64[D]"), stored["tenors"]
        rates = np.array(stored["rates"], float).reshape(len(days), len(tenors))
        return History(days, tuple(map(tenor, tenors)), rates)

    def column(stored: Json) -> Series:
        return Series(np.array(stored["dates"], "datetime64[D]"), np.array(stored["values"], float))

    def successions(kind: str) -> dict[str, Succession]:
        return {
            name: Succession(date.fromisoformat(own["day"]), own["successor"], own.get("spread", 0))
            for name, own in data.get(kind, {}).items()
        }

    return Market(
        {name: table(stored) for name, stored in data["curves"].items()},
        {name: table(stored) for name, stored in data["quotes"].items()},
        {name: column(stored) for name, stored in data["fixings"].items()},
        {name: column(stored) for name, stored in data["fx"].items()},
        {code: frozenset(map(date.fromisoformat, days)) for code, days in data["holidays"].items()},
        successions("cessations"),
        successions("switches"),
    )
