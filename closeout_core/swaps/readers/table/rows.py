"""From the table's rows to trades."""

from collections.abc import Iterator
from datetime import date
from operator import itemgetter

from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.result import TradeImport
from closeout_core.swaps.readers.table import cells, columns
from closeout_core.swaps.readers.table.cells import Cells
from closeout_core.swaps.readers.table.columns import Layout, find_layout
from closeout_core.swaps.readers.table.conventions import Conventions, read_conventions
from closeout_core.swaps.readers.table.legs import FigureReader, read_leg
from closeout_core.swaps.readers.table.plain import PlainRows
from closeout_core.swaps.trade import Product, Trade
from closeout_core.tables import FileFault, Table, read_table, shown

Row = list[str]


def read_trade_table(name: str, data: bytes, encoding: str | None = None) -> TradeImport:
    """The trades of a table. Raises FileFaults where no row can be read."""
    table = read_table(name, data, columns.TRADE, encoding=encoding)
    layout = find_layout(table)
    reader = _Reader(table, layout)
    result = TradeImport([], list(table.faults), list(table.notes))
    if layout.ignored:
        result.notes.append(f"{name}: not read: {', '.join(map(shown, layout.ignored))}")
    ids: list[str] = []  # by row; empty where it goes on with the trade above
    refused = None  # the id of the last row with a fault
    read_plain, id_at = reader.plain.read, layout.positions["internalTradeID"]
    account_at = layout.positions.get(columns.ACCOUNT)
    for number, row in zip(table.row_numbers, table.drained(), strict=True):
        place = f"{name}, row {number}"
        if account_at is not None and row[account_at]:
            result.accounts[place, row[id_at]] = row[account_at]
        ids.append(row[id_at])
        if trade := read_plain(row, place):
            result.trades.append(trade)
            continue
        trade, found = reader.general(row, place)
        if found.text("part") not in ("", "1"):
            ids[-1] = ""
            if result.trades and result.trades[-1].id == trade.id:
                whole = result.trades.pop()
                trade = whole._replace(legs=whole.legs + trade.legs, fees=whole.fees + trade.fees)
            elif trade.id != refused:
                found.refuse("part", "a further part must follow the row of its trade")
        if found.faults:
            refused = trade.id
            result.faults += (table.fault(number, *fault) for fault in found.faults)
        elif ids[-1] or trade.id != refused:
            result.trades.append(trade.in_settlement_currency())
            if trade.product is Product.OTHER:
                result.terms[place, trade.id] = _terms(found)
    if len(set(ids)) < len(ids) and (repeats := list(_repeats(table, ids))):
        result.faults += repeats
        result.trades = list({trade.id: trade for trade in result.trades}.values())
    result.faults.sort(key=lambda fault: fault.row)
    return result


def _terms(row: Cells) -> dict[str, str]:
    apart = ("internalTradeID", "currency", columns.ACCOUNT)
    return {name: text for name, text in row.cells.items() if text and name not in apart}


def _repeats(table: Table, ids: list[str]) -> Iterator[FileFault]:
    first_rows: dict[str, int] = {}
    for number, name in zip(table.row_numbers, ids, strict=True):
        if name and (first := first_rows.setdefault(name, number)) != number:
            message = f"{shown(name)} is also the id in row {first}"
            yield table.fault(number, "internalTradeID", message)


class _Reader:
    """Reads one table's rows, working out each set of conventions only once."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self._layout = layout
        self._figures = FigureReader(
            table.numbers_at(
                amounts=layout.of_legs("Notional", "InterestFixedAmount", "AmountPerPayment"),
                rates=layout.of_legs("LegSpread", "FirstRate"),
            )
        )
        shared = layout.of("tradeType", "currency", "part") + layout.of_legs(
            "LegCurrency", *columns.CONVENTIONS
        )
        self._shared = itemgetter(*shared)
        self.plain = PlainRows(layout, shared, self._figures)
        self._conventions: dict[tuple[str, ...], tuple[Conventions, list[tuple[str, str]]]] = {}

    def general(self, line: Row, place: str) -> tuple[Trade, Cells]:
        """The trade in any row, and its cells. The trade means nothing if those have faults."""
        row = Cells({name: line[at] for name, at in self._layout.positions.items()})
        name = row.need("internalTradeID", values.trade_id, "")
        product, description, currency, legs, remarks = self._conventions_of(line, row)
        effective = row.need("effectiveDate", self._figures.date, date.min)
        termination = row.need("terminationDate", self._figures.date, date.max)
        if termination <= effective:
            row.refuse("terminationDate", f"{termination} is not after the start, {effective}")
        term = effective, termination
        trade = Trade(
            name,
            product,
            currency,
            tuple(
                read_leg(row.of(leg.side), leg, product, currency, term, self._figures)
                for leg in legs
                # Without its type, a leg's other cells cannot be judged.
                if not any(column == leg.side + "LegType" for column, _ in row.faults)
            ),
            fees=row.get("fees", cells.fees, ()),
            description=description,
            place=place,
            remarks=remarks,
        )
        return trade, row

    def _conventions_of(self, line: Row, row: Cells) -> Conventions:
        shared = self._shared(line)
        if shared not in self._conventions:
            fresh = Cells(row.cells)
            self._conventions[shared] = read_conventions(fresh), fresh.faults
            if not fresh.faults:
                self.plain.learn(shared, self._conventions[shared][0])
        conventions, faults = self._conventions[shared]
        row.faults += faults
        return conventions
