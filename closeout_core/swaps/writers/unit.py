"""The files that bidders get for an Auction Unit, or for a Hedging Auction's two portfolios."""

import hashlib
import re
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, partial
from typing import NamedTuple

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.writers.anonymity import anonymous
from closeout_core.swaps.writers.fpml import trades_fpml
from closeout_core.swaps.writers.table import TradeTable

MEDIA_TYPES = {
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
}
FORMATS = tuple(MEDIA_TYPES)
DRILL = "DRILL: these trades are part of an exercise, and nobody will be bound by them"
TRADES_PER_DOCUMENT = 20_000  # keeps each FpML file well within what the readers accept


class UnitFile(NamedTuple):
    """One file for bidders to download, with its checksum."""

    name: str
    content: bytes
    media_type: str
    sha256: str


def write_unit(
    trades: Sequence[Trade],
    label: str,
    formats: Sequence[str] = FORMATS,
    *,
    drill: bool = False,
    trade_date: date | None = None,
    holidays: Holidays | None = None,
) -> list[UnitFile]:
    """A unit's anonymous trades, as files in each format.

    `trades` are seen from the side that the winner will hold. Raises ValueError.

    `label` names the files and the trades. FpML needs a `trade_date`, and the real ones could
    identify a client: give the auction's day, or each trade shows its Effective Date.
    """
    contents = unit_contents(
        trades, label, formats, drill=drill, trade_date=trade_date, holidays=holidays
    )
    with quiet_gc():
        return [
            UnitFile(
                name, data, MEDIA_TYPES[name.rpartition(".")[2]], hashlib.sha256(data).hexdigest()
            )
            for name, data in contents
        ]


def stem_of(label: str, *, drill: bool) -> str:
    """What the names of a unit's files, and the ids in them, start with."""
    return ("DRILL-" if drill else "") + (re.sub(r"[^A-Za-z0-9]+", "-", label).strip("-") or "UNIT")


def unit_contents(
    trades: Sequence[Trade],
    label: str,
    formats: Sequence[str] = FORMATS,
    *,
    drill: bool = False,
    trade_date: date | None = None,
    holidays: Holidays | None = None,
) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file of `write_unit` in turn, so that only one is in memory."""
    if unknown := set(formats) - set(FORMATS):
        raise ValueError(f"{', '.join(sorted(unknown))}: the formats are {', '.join(FORMATS)}")
    if not trades:
        raise ValueError("a unit needs at least one trade")
    stem, notice = stem_of(label, drill=drill), DRILL if drill else ""
    shown = [bare._replace(trade_date=trade_date) for _, bare in anonymous(trades, stem)]
    table = cache(partial(TradeTable, shown))
    for kind in formats:
        if kind == "csv":
            # A title row would stop other programs from loading it, so only the ids mark a drill.
            yield f"{stem}.csv", table().csv()
        elif kind == "xlsx":
            yield f"{stem}.xlsx", table().xlsx(notice)
        else:
            table.cache_clear()
            yield from _documents(shown, stem, notice, holidays)


def write_hedge_portfolios(
    a_trades: Sequence[Trade],
    label: str,
    formats: Sequence[str] = FORMATS,
    *,
    drill: bool = False,
    trade_date: date | None = None,
    holidays: Holidays | None = None,
) -> dict[str, list[UnitFile]]:
    """Portfolio A, and B as its opposite. Which is the hedge is not known here, so cannot leak."""
    sides = {"A": a_trades, "B": [trade.opposite() for trade in a_trades]}
    return {
        side: write_unit(
            trades,
            f"{label}-{side}",
            formats,
            drill=drill,
            trade_date=trade_date,
            holidays=holidays,
        )
        for side, trades in sides.items()
    }


def _documents(
    trades: list[Trade], stem: str, notice: str, holidays: Holidays | None
) -> Iterator[tuple[str, bytes]]:
    starts = range(0, len(trades), TRADES_PER_DOCUMENT)
    for number, start in enumerate(starts, start=1):
        name = f"{stem}-part-{number}-of-{len(starts)}" if starts[1:] else stem
        own = trades[start : start + TRADES_PER_DOCUMENT]
        yield f"{name}.xml", trades_fpml(own, notice, holidays)
