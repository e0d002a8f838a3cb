"""Tables of positions, as CSV or XLSX: our own layout, and Eurex's two for listed products."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from closeout_core.bulk import quiet_gc
from closeout_core.positions import eurex
from closeout_core.positions.cells import (
    COMMON,
    FIGURES,
    Columns,
    Provenance,
    Row,
    has_columns,
    label,
)
from closeout_core.positions.position import Position
from closeout_core.swaps.readers import values
from closeout_core.tables import FileFault, FileFaults, Table, key, read_table, shown
from closeout_core.tables.archives import opened
from closeout_core.tables.faults import file_fault
from closeout_core.tables.table import Rows

AccountKind = Literal["own", "client"]
NAMES = {**COMMON, "account kind": ("account type",), "denomination": ()}
REQUIRED = ("id", "instrument", "quantity")
KINDS: dict[str, AccountKind] = {"own": "own", "house": "own", "client": "client"}


@dataclass(slots=True)
class PositionImport:
    """The positions that some files hold, with the faults and notes from reading them."""

    positions: list[Position] = field(default_factory=list)  # In file order.
    accounts: list[str] = field(default_factory=list)  # Of each position; empty if it has none.
    kinds: dict[str, AccountKind] = field(default_factory=dict)  # As far as the files say.
    faults: list[FileFault] = field(default_factory=list)  # With any, `positions` is incomplete.
    notes: list[str] = field(default_factory=list)


def read_positions(
    files: Iterable[tuple[str, bytes]],
    provenance: Provenance,
    *,
    currency: str = "",
    account: str = "",
) -> PositionImport:
    """The positions of (name, content) pairs, and every fault in them. Bad input never raises.

    `currency` and `account` are for the rows that name none.
    """
    reader = _Reader(provenance, currency, account)
    with quiet_gc():
        for name, data in opened(files, reader.found.faults):
            try:
                reader.read(read_table(name, data, REQUIRED, is_header=_is_header))
            except FileFaults as error:
                reader.found.faults += error.faults
    return reader.found


def _is_header(rows: Rows, at: int) -> bool:
    return eurex.is_header(rows[at]) or has_columns(rows[at], NAMES, *REQUIRED)


class _Reader:
    """Reads one table after another into the same import."""

    def __init__(self, provenance: Provenance, currency: str, account: str) -> None:
        self.found = PositionImport()
        self._provenance, self._currency, self._account = provenance, currency, account
        self._places: dict[str, str] = {}  # Where each id was first seen.

    def read(self, table: Table) -> None:
        listed = eurex.is_header(table.header)
        amounts = (*FIGURES, "quantity", "denomination", "Exercise Price", *eurex.BALANCES)
        columns = Columns(table, {**NAMES, **eurex.NAMES} if listed else NAMES, amounts)
        if "currency" not in columns.places and not self._currency:
            raise file_fault(table.file, "has no column currency: add one, or give the currency")
        numbers, dates = columns.numbers(""), table.dates("Contract Date", "Maturity")
        faults, flat = list(table.faults), []
        for row in columns.rows():
            account = self._account_of(row)
            if listed:
                instrument, terms = eurex.series_of(row, numbers, dates)
                # Eurex's layouts have no id, and hold a series once for each account.
                name = row.get("id", label) or f"{account}/{instrument}".lstrip("/")
                quantity: Decimal | None = eurex.balance_of(row, numbers)
            else:
                instrument, terms = row.need("instrument", label) or "", ()
                name = row.need("id", values.trade_id) or ""
                quantity = row.need("quantity", numbers.amount)
            held = Position(name, instrument, quantity or Decimal(0), "", terms + row.further())
            held = self._completed(held, row, columns)
            if not row.faults and not quantity:
                flat.append(str(row.number))
            elif not row.faults:
                self.found.positions.append(held)
                self.found.accounts.append(account)
            faults += row.faults
        if len(flat) == len(table.rows) and not faults:
            faults.append(FileFault(table.file, "", "holds no positions"))
        self.found.faults += sorted(faults, key=lambda fault: fault.row)
        self.found.notes += table.notes
        if flat:
            rows = (
                f"row{'s' if flat[1:] else ''} {', '.join(flat[:10])}{', …' if flat[10:] else ''}"
            )
            self.found.notes.append(f"{table.file}, {rows}: left out, as the quantity is 0")

    def _account_of(self, row: Row) -> str:
        account = row.get("account", label) or self._account
        if not row.text("account") and not account and row.has("account"):
            row.refuse("account", "is needed, but empty")
        if kind := row.get("account kind", _kind):
            if not account:
                row.refuse("account kind", "needs an account beside it")
            elif self.found.kinds.setdefault(account, kind) != kind:
                row.refuse("account kind", f"an earlier row gives {shown(account)} another kind")
        return account

    def _completed(self, held: Position, row: Row, columns: Columns) -> Position:
        """The position with its currency, denomination and figures."""
        read = row.get if self._currency else row.need
        currency = read("currency", values.currency) or self._currency
        step = row.get("denomination", columns.numbers("").amount)
        if step is not None and step <= 0:
            row.refuse("denomination", "must be above 0")
        elif held.quantity % (step or 1):
            whole = (
                f"a multiple of {step:,f}" if step else "whole: give a denomination that it fits"
            )
            row.refuse("quantity", f"{held.quantity:,f} is not {whole}")
        place = f"{columns.table.file}, row {row.number}"
        if held.id and (first := self._places.setdefault(held.id, place)) is not place:
            row.refuse("id" if row.text("id") else "", f"{shown(held.id)} is also in {first}")
        mark = row.mark(held.quantity, currency, self._provenance) if currency else None
        if mark and mark.value and not held.quantity and not row.faults:
            row.refuse("value", "a position with a quantity of 0 can have no value")
        return held._replace(currency=currency, denomination=step or Decimal(1), mark=mark)


def _kind(text: str) -> AccountKind:
    if key(text) not in KINDS:
        raise ValueError(f"{shown(text)} is neither own nor client")
    return KINDS[key(text)]
