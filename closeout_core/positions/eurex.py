"""Eurex's two layouts for listed positions: one with a net balance, one with long and short."""

import re
from decimal import Decimal
from typing import NamedTuple

from closeout_core.positions.cells import Names, Row, has_columns, label
from closeout_core.tables import Dates, Numbers, key, shown

DELIVERIES = ("Assigned/Notified Balance", "Exercised/Allocated Balance", "Net EA Balance")
BALANCES = ("Net LS Balance", "Long Balance", "Short Balance", *DELIVERIES)
EXPIRY = ("Expiry Year", "Expiry Month", "Expiry Day")
CONTRACT_MONTH = ("Contract Year", "Contract Month")
SERIES = ("Product ID", "Call Put Flag", "Exercise Price", "Version Number", "Instrument Type")
NAMES: Names = {
    **dict.fromkeys((*BALANCES, *EXPIRY, *CONTRACT_MONTH, *SERIES, "Exercise Style Flag"), ()),
    "Contract Date": ("Maturity",),
}
RIGHTS = {"c": "C", "call": "C", "p": "P", "put": "P"}
MONTH = re.compile(r"((?:19|20|21)[0-9]{2})-?(0[1-9]|1[0-2])")


class Series(NamedTuple):
    """One listed contract, as a name that tells it from all others and as its terms."""

    instrument: str
    columns: tuple[tuple[str, str], ...]


def is_header(cells: list[str]) -> bool:
    layouts = (("Net LS Balance",), ("Long Balance", "Short Balance"))
    return any(has_columns(cells, NAMES, "Product ID", *balances) for balances in layouts)


def series_of(row: Row, numbers: Numbers, dates: Dates) -> Series:
    product, kind = row.need("Product ID", label) or "", row.get("Instrument Type", label) or ""
    # Eurex ignores an option's cells on a future.
    is_option = "option" in key(kind) if kind else bool(row.text("Call Put Flag"))
    right = row.need("Call Put Flag", _right) if is_option else None
    strike = row.need("Exercise Price", numbers.amount) if is_option else None
    if not kind and not is_option and row.text("Exercise Price").strip("0.,"):
        row.refuse("Call Put Flag", "is needed beside an exercise price")
    version = row.get("Version Number", numbers.whole)
    terms = {
        "Product ID": product,
        "Contract Date": _contract_date(row, numbers, dates),
        "Call Put Flag": right or "",
        "Exercise Price": "" if strike is None else f"{strike.normalize():f}",
        "Version Number": str(version or ""),
        "Instrument Type": kind,
        "Exercise Style Flag": row.get("Exercise Style Flag", label) or "",
    }
    words = [*list(terms.values())[:4], f"v{version}" if version else ""]
    if "flex" in key(kind):  # It can share all the rest with a standard series.
        words += ["flex", terms["Exercise Style Flag"].lower()]
    return Series(" ".join(filter(None, words)), tuple(each for each in terms.items() if each[1]))


def balance_of(row: Row, numbers: Numbers) -> Decimal:
    """The contracts that are open: long less short."""
    net, long, short, *in_delivery = (row.get(name, numbers.whole) for name in BALANCES)
    for name, count in (("Long Balance", long), ("Short Balance", short)):
        if count and count < 0:
            row.refuse(name, f"{count} is negative; the column says which side it is")
    for name, count in zip(DELIVERIES, in_delivery, strict=True):
        if count:
            cause = (
                "contracts in delivery are not open. To sell the delivery, list it as a position"
            )
            row.refuse(name, f"{cause} of its own. Then write 0 here")
    if not any(map(row.text, BALANCES[:3])):
        row.refuse("", "has no balance")
    gross = (long or 0) - (short or 0)
    if net is not None and (long or short) and net != gross:
        row.refuse("Net LS Balance", f"{net} is not the long less the short balance, {gross}")
    return Decimal(gross if net is None else net)


def _right(text: str) -> str:
    if key(text) not in RIGHTS:
        raise ValueError(f"{shown(text)} is neither C nor P")
    return RIGHTS[key(text)]


def _contract_date(row: Row, numbers: Numbers, dates: Dates) -> str:
    """The day, or else the month, by which Eurex knows the contract."""

    def read(text: str) -> str:
        month = MONTH.fullmatch(text := text.removesuffix(".0"))  # As a data frame writes it.
        return f"{month[1]}-{month[2]}" if month else str(dates.read(text))

    for names in () if row.text("Contract Date") else (EXPIRY, CONTRACT_MONTH):
        if all(map(row.text, names)):
            parts = "-".join(f"{row.get(name, numbers.whole) or 0:02}" for name in names)
            try:
                return read(parts)
            except ValueError as error:
                row.refuse(names[0], error)
                return ""
    return row.need("Contract Date", read) or ""
