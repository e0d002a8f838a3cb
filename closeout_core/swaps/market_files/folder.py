"""Many files as one market: each goes to its reader by its name, or else by its content."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path, PurePosixPath
from typing import Any

from closeout_core.swaps.indices import find_curve
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files.curves import column_tenor, read_history
from closeout_core.swaps.market_files.daily import read_daily
from closeout_core.swaps.market_files.fixings import read_fixings
from closeout_core.swaps.market_files.fx import read_fx
from closeout_core.swaps.market_files.holidays import read_holiday_table, read_holidays
from closeout_core.swaps.market_files.names import (
    FOLDERS,
    LISTS,
    TABLES,
    UnrecognisedFile,
    kind_of,
    series_name,
)
from closeout_core.swaps.market_files.successions import read_succession_table, read_successions
from closeout_core.tables import FileFault, FileFaults, Table
from closeout_core.tables.archives import is_litter, opened
from closeout_core.tables.limits import read_files


@dataclass(slots=True)
class MarketImport:
    """The market that some files hold, with the faults and notes from reading them."""

    market: Market = field(default_factory=Market)
    faults: list[FileFault] = field(default_factory=list)  # with any, `market` is incomplete
    notes: list[str] = field(default_factory=list)  # what was assumed or set aside


def read_market(files: Iterable[tuple[str, bytes]], base: Market | None = None) -> MarketImport:
    """The market in (name, content) pairs, and every fault in them. Bad input never raises.

    What `base` holds under other names is kept.
    """
    result = MarketImport()
    parts = {part.name: dict(getattr(base or Market(), part.name)) for part in fields(Market)}
    sources: dict[tuple[str, str], str] = {}
    for name, data in opened(files, result.faults):
        try:
            kind, found = _read(name, data, result.notes)
        except FileFaults as error:
            if isinstance(error, UnrecognisedFile) and "/" in name.replace("\\", "/"):
                result.notes += (f"{fault}; it was passed over" for fault in error.faults)
            else:
                result.faults += error.faults
            continue
        if twice := next((each for each in found if (kind, each) in sources), None):
            message = f"gives {twice}, and so does {sources[kind, twice]}; keep one"
            result.faults.append(FileFault(name, "", message))
        sources.update({(kind, each): name for each in found})
        parts[kind].update(found)
    result.market = Market(**parts)
    return result


def read_market_folder(folder: Path) -> MarketImport:
    """Like `read_market`, for a folder or a zip of one."""
    unreadable: list[FileFault] = []
    try:
        paths = [folder] if folder.is_file() else sorted(_listed(folder))
    except OSError as error:
        message = f"cannot be read as a market folder: {error.strerror}"
        return MarketImport(faults=[FileFault(str(error.filename), "", message)])
    result = read_market(read_files(paths, unreadable))
    result.faults[:0] = unreadable
    if not paths:
        result.notes.append(f"{folder} holds no curves, quotes, fixings, fx.csv or holidays.csv")
    return result


def _listed(folder: Path) -> Iterator[Path]:
    """The market files in a folder. Anything else there, such as the trades, is left alone."""
    for entry in folder.iterdir():
        if entry.is_dir() and entry.name.lower() in FOLDERS:
            yield from (f for f in entry.iterdir() if not f.is_dir() and not is_litter(f.name))
        elif not entry.is_dir() and kind_of(entry.name) in ("fx", *LISTS):
            yield entry


def _read(name: str, data: bytes, notes: list[str]) -> tuple[str, Mapping[str, Any]]:
    """The field of `Market` that the file belongs to, and its entries."""
    if PurePosixPath(name).suffix.lower() not in TABLES:
        raise UnrecognisedFile([FileFault(name, "", "is not a CSV or XLSX file")])
    kind, series = kind_of(name), series_name(name)
    found: Mapping[str, Any]
    if kind == "holidays":
        table = read_holiday_table(name, data)
        found = read_holidays(table)
    elif kind in ("cessations", "switches"):
        table = read_succession_table(name, data)
        found = read_successions(table, kind)
    elif kind == "fx":
        table = read_daily(name, data)
        found = read_fx(table)
    elif kind in ("curves", "quotes"):
        curve = _curve(name, series)
        table = read_daily(name, data)
        found = {curve: read_history(table)}
    else:
        table = read_daily(name, data, headerless=("date", "rate"))
        if kind is None and _is_curve(table, series):
            kind, found = "curves", {_curve(name, series): read_history(table)}
            notes.append(f"{name} was read as zero rates; for par rates, put 'quotes' in its name")
        else:
            kind, found = "fixings", read_fixings(table, series)
    notes += table.notes
    return kind, found


def _is_curve(table: Table, series: str | None) -> bool:
    """Whether a table holds a curve's history, and not fixings.

    Tenors under a name like EUR-EURIBOR, which has none of its own, are that index's fixings.
    """
    return sum(1 for label in table.header if column_tenor(label)) > 1 and not _lacks_tenor(series)


def _lacks_tenor(series: str | None) -> bool:
    known = find_curve(series) if series else None
    return bool(known and not known[0].overnight and not known[1])


def _curve(name: str, series: str | None) -> str:
    if not series or _lacks_tenor(series):
        message = "is not named after a curve, like EUR-ESTR.csv or EUR-EURIBOR-6M.csv"
        raise UnrecognisedFile([FileFault(name, "", message)])
    return series
