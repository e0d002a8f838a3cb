"""From the table's rows to trades."""

from collections.abc import Callable
from datetime import date
from operator import itemgetter

from swaps.readers import values
from swaps.readers.result import Import
from swaps.readers.table import cells, columns
from swaps.readers.table.cells import Cells
from swaps.readers.table.columns import Layout, find_layout
from swaps.readers.table.conventions import Conventions, read_conventions
from swaps.readers.table.legs import Figures, read_leg
from swaps.trade import Leg, Product, Trade
from tabular import Table, read_table, shown

Row = list[str]


def read_trade_table(name: str, data: bytes, encoding: str | None = None) -> Import:
    """Raises Refused where no row can be read."""
    table = read_table(name, data, columns.TRADE, encoding=encoding)
    layout = find_layout(table)
    reader = _Reader(table, layout)
    result = Import([], list(table.faults), list(table.notes))
    if layout.ignored:
        result.notes.append(f"{name}: not read: {', '.join(map(shown, layout.ignored))}")
    first_rows: dict[str, int] = {}
    id_at = layout.positions["internalTradeID"]
    for number, row in zip(table.row_numbers, table.rows, strict=True):
        place = f"{name}, row {number}"
        trade = reader.plain(row, place)
        first = first_rows.setdefault(row[id_at], number)
        if trade and first == number:
            result.trades.append(trade)
            continue
        trade, found = reader.general(row, place)
        continues = found.text("part") not in ("", "1")
        if continues and result.trades and result.trades[-1].id == trade.id:
            whole = result.trades.pop()
            trade = whole._replace(legs=whole.legs + trade.legs, fees=whole.fees + trade.fees)
        elif continues:
            found.refuse("part", "a further part must follow the row of its trade")
        elif first != number and row[id_at]:
            found.refuse("internalTradeID", f"{shown(row[id_at])} is also the id in row {first}")
        if found.faults:
            result.faults += (table.fault(number, *fault) for fault in found.faults)
        else:
            result.trades.append(trade)
    result.faults.sort(key=lambda fault: fault.row)
    return result


def _picker(positions: list[int]) -> Callable[[Row], tuple[str, ...]]:
    if len(positions) > 1:
        return itemgetter(*positions)
    return lambda row: tuple(row[place] for place in positions)


class _Reader:
    def __init__(self, table: Table, layout: Layout) -> None:
        self._layout = layout
        self._figures = Figures(
            table.numbers_at(
                amounts=layout.of_legs("Notional", "InterestFixedAmount", "AmountPerPayment"),
                rates=layout.of_legs("LegSpread", "FirstRate"),
            )
        )
        shared = layout.of("tradeType", "currency", "part") + layout.of_legs(*columns.CONVENTIONS)
        self._shared = _picker(shared)
        self._details = _picker(layout.of(*columns.OWN_TRADE) + layout.of_legs(*columns.DETAILS))
        own = layout.of("internalTradeID", "effectiveDate", "terminationDate")
        own += layout.of_legs("Notional", "LegSpread")
        self._own = _picker(own) if len(own) == 7 else None
        self._conventions: dict[tuple[str, ...], tuple[Conventions, list[tuple[str, str]]]] = {}

    def plain(self, row: Row, place: str) -> Trade | None:
        """The quick way, for a sound row with no details and with conventions seen before."""
        known = self._conventions.get(self._shared(row))
        if not known or known[1] or not self._own or any(self._details(row)):
            return None
        product, _, currency, legs, remarks = known[0]
        if len(legs) != 2:
            return None
        (_, pay_terms, pay_floating), (_, rcv_terms, rcv_floating) = legs
        if product is Product.FRA and any(leg.floating and not leg.floating.tenor for leg in legs):
            return None
        name, start, end, pay_notional, pay_rate, rcv_notional, rcv_rate = self._own(row)
        read = self._figures
        try:
            effective, termination = read.date(start), read.date(end)
            # fmt: off
            pay = Leg(
                True, currency, effective, termination, pay_terms, read.notional(pay_notional),
                read.spread(pay_rate) if pay_floating else read.rate(pay_rate), pay_floating,
            )
            rcv = Leg(
                False, currency, effective, termination, rcv_terms, read.notional(rcv_notional),
                read.spread(rcv_rate) if rcv_floating else read.rate(rcv_rate), rcv_floating,
            )
            # fmt: on
            name = values.trade_id(name)
        except ValueError:
            return None
        if termination <= effective:
            return None
        return Trade(name, product, currency, (pay, rcv), place=place, remarks=remarks)

    def general(self, line: Row, place: str) -> tuple[Trade, Cells]:
        """Any row. The trade means nothing if its cells have faults."""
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
        conventions, faults = self._conventions[shared]
        row.faults += faults
        return conventions
