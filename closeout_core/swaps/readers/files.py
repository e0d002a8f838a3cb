"""Several files as one import: zips are opened, and each file's content picks its reader."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.readers.result import TradeImport
from closeout_core.swaps.readers.table import read_trade_table
from closeout_core.tables import FileFault, FileFaults, shown
from closeout_core.tables.archives import opened
from closeout_core.tables.limits import read_files
from closeout_core.tables.text import marked_encoding


def read_trades(
    files: Iterable[tuple[str, bytes]],
    party: str | None = None,
    *,
    unique_ids: bool = False,
    encoding: str | None = None,
) -> TradeImport:
    """The trades of (name, content) pairs, and every fault in them. Bad input never raises.

    `party` is whose side to take in FpML. An id that comes twice in one table is a fault; elsewhere
    it is a note, unless `unique_ids`. `encoding` is the code page of a table that is not Unicode.
    """
    result = TradeImport()
    sides: Counter[str] = Counter()
    with quiet_gc():
        for name, data in opened(files, result.faults):
            try:
                if _is_xml(data):
                    from closeout_core.swaps.readers.fpml import read_fpml  # slow to load

                    found = read_fpml(name, data, party, sides)
                else:
                    found = read_trade_table(name, data, encoding)
            except FileFaults as error:
                result.faults += error.faults
                continue
            if not found.trades and not found.faults:
                found.faults.append(FileFault(name, "", "holds no trades"))
            result.trades += found.trades
            result.parties += found.parties or [()] * len(found.trades)
            result.faults += found.faults
            result.notes += found.notes
            result.accounts |= found.accounts
            result.account_kinds |= found.account_kinds
            result.terms |= found.terms
    if party is None and sides:
        taken = ", ".join(f"{shown(side)} ({count:,})" for side, count in sides.most_common(5))
        result.notes.append(f"FpML trades are seen from the party named first: {taken}")
    _check_ids(result, unique_ids)
    return result


def read_trade_files(
    paths: Iterable[Path], party: str | None = None, *, encoding: str | None = None
) -> TradeImport:
    unreadable: list[FileFault] = []
    result = read_trades(read_files(paths, unreadable), party, encoding=encoding)
    result.faults[:0] = unreadable
    return result


def _is_xml(data: bytes) -> bool:
    start = data[:4096].decode(marked_encoding(data) or "latin-1", errors="ignore")
    return re.match(r"\s*(```\w*\s*)?<", start) is not None


def _check_ids(result: TradeImport, unique: bool) -> None:
    if len({trade.id for trade in result.trades}) == len(result.trades):
        return
    places: dict[str, str] = {}
    repeats = []
    for trade in result.trades:
        if trade.id in places:
            message = f"{shown(trade.id)} is also the id of the trade in {places[trade.id]}"
            repeats.append(FileFault(trade.place, "", message))
        places.setdefault(trade.id, trade.place)
    if unique:
        result.faults += repeats
    else:
        more = f"; {len(repeats) - 1:,} more ids are repeated" if repeats[1:] else ""
        result.notes.append(f"{repeats[0]}{more}")
