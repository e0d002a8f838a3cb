"""From trades to the table's rows."""

from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from typing import Any

from closeout_core.bulk import once
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.readers.table import columns
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import UNADJUSTED, Exchanges, Fee, Leg, Step, Stub, StubRate, Trade
from closeout_core.swaps.writers.table.conventions import (
    RowLeg,
    adjustment,
    convention_cells,
    period,
)
from closeout_core.swaps.writers.values import figure, require_whole, written
from closeout_core.tables import Cell, Sheet, write_csv, write_xlsx

EUREX = (*columns.TRADE, *(side + name for side in columns.SIDES for name in columns.EUREX_LEG))
Row = dict[str, Cell]
NOTIONAL, SPREAD = ({side: side + n for side in columns.SIDES} for n in ("Notional", "LegSpread"))
NO_DETAILS = tuple(Leg._field_defaults[name] for name in Leg._fields[8:])


def trades_csv(trades: Sequence[Trade]) -> bytes:
    return TradeTable(trades).csv()


def trades_xlsx(trades: Sequence[Trade], title: str = "") -> bytes:
    return TradeTable(trades).xlsx(title)


class TradeTable:
    """Trades as rows, to be written in either format. Raises PricingFaults."""

    def __init__(self, trades: Sequence[Trade]) -> None:
        require_whole(trades)
        self._conventions: list[Row] = []  # The cells that many rows share.
        self._rows: list[tuple[int, Row]] = []  # The number of its conventions, and its own cells.
        self._number, faults = once(self._add_conventions), PricingFaultLog()
        for trade in trades:
            try:
                self._add(trade)
            except ValueError as error:
                faults.add(f"the table cannot hold it ({error})", trade)
        faults.refuse()
        rows = chain(self._conventions, (own for _, own in self._rows))
        used = {name for row in rows for name, cell in row.items() if cell is not None}
        self._header = [*EUREX, *(n for n in columns.ALL if n in used and n not in EUREX)]

    def csv(self) -> bytes:
        return write_csv(self._header, self._cells(), day_format="%d/%m/%Y")

    def xlsx(self, title: str = "") -> bytes:
        return write_xlsx([Sheet("Trades", self._header, self._cells(), title)])

    def _add_conventions(self, key: tuple[Any, ...]) -> int:
        product, currency, *sides = key
        cells = convention_cells(product, currency, tuple(map(RowLeg._make, sides)))
        self._conventions.append(cells)
        return len(self._conventions) - 1

    def _add(self, trade: Trade) -> None:
        paid = [leg for leg in trade.legs if leg.pay]
        received = [leg for leg in trade.legs if not leg.pay]
        for part, pair in enumerate(zip_longest(paid, received), start=1):
            legs = {side: leg for side, leg in zip(columns.SIDES, pair, strict=True) if leg}
            sides = [(side, g.currency, g.terms, g.floating) for side, g in legs.items()]
            number, own = self._number((trade.product, trade.currency, *sides)), _row(trade, legs)
            if len(paid) != 1 or len(received) != 1:
                own["part"] = part
            if trade.fees and part == 1:
                own["fees"] = " | ".join(map(_fee, trade.fees))
            self._rows.append((number, own))

    def _cells(self) -> Iterator[list[Cell]]:
        place = {name: number for number, name in enumerate(self._header)}
        shared = [list(map(row.get, self._header)) for row in self._conventions]
        for number, own in self._rows:
            cells = shared[number].copy()
            for name, cell in own.items():
                if name in place:
                    cells[place[name]] = cell
            yield cells


def _row(trade: Trade, legs: dict[str, Leg]) -> Row:
    first = next(iter(legs.values()))
    row: Row = {
        "internalTradeID": trade.id,
        "effectiveDate": first.effective,
        "terminationDate": first.termination,
    }
    for side, leg in legs.items():
        row[NOTIONAL[side]] = figure(leg.notional)
        if leg.rate or (not leg.floating and leg.known_amount is None):
            row[SPREAD[side]] = figure(leg.rate, 4 if leg.floating else 2)
        if leg.effective != first.effective:
            row[side + "LegEffectiveDate"] = leg.effective
        if leg.termination != first.termination:
            row[side + "LegTerminationDate"] = leg.termination
        if leg[8:] != NO_DETAILS:
            row |= {side + name: cell for name, cell in (_details(leg) | _stubs(leg)).items()}
    return row


def _details(leg: Leg) -> Row:
    row: Row = {
        "FirstRate": None if leg.initial_rate is None else figure(leg.initial_rate, 2),
        "FirstPeriodStart": leg.first_period_start,
        "FirstRegularStart": leg.first_regular_start,
        "LastRegularEnd": leg.last_regular_end,
        "FirstPaymentDate": leg.first_payment,
        "LastRegularPaymentDate": leg.last_regular_payment,
        "PaymentDate": leg.payment_date,
        "NotionalSteps": _steps(leg.notional_steps),
        "SpreadSteps": _steps(leg.rate_steps, 4 if leg.floating else 2),
        "AmountSteps": _steps(leg.known_amount_steps),
    }
    if leg.known_amount is not None:
        lump_sum = leg.known_amount and leg.terms.payment_frequency == TERM
        row["InterestFixedAmount" if lump_sum else "AmountPerPayment"] = figure(leg.known_amount)
    if leg.exchanges:
        taking_place = (name for name in Exchanges._fields if getattr(leg.exchanges, name))
        row["NotionalExchange"] = "+".join(taking_place) or None
    if leg.fx_reset:
        row["NotionalReset"] = f"{leg.fx_reset.offset} {'+'.join(leg.fx_reset.centres)}"
    return row


def _stubs(leg: Leg) -> Row:
    """The cells for a leg's stub rates.

    Eurex's two tenor columns serve the stub at the end that its Stub column names.
    """
    at_back = leg.terms.stub in (Stub.SHORT_FINAL, Stub.LONG_FINAL)
    row: Row = {}
    for column, stub, named in (
        ("InitialStubRate", leg.initial_stub, not at_back),
        ("FinalStubRate", leg.final_stub, at_back),
    ):
        if stub and named and leg.floating and stub == StubRate(tenors=stub.tenors):
            names = ("FirstInterpolationTenor", "SecondInterpolationTenor")
            row |= dict(zip(names, map(period, stub.tenors), strict=False))
        elif stub:
            row[column] = _stub_rate(stub)
    return row


def _stub_rate(stub: StubRate) -> str | None:
    if stub.amount is not None:
        return f"amount {written(stub.amount)}"
    if stub.rate is not None:
        return f"rate {written(stub.rate, 2)}"
    return "+".join(map(period, stub.tenors)) or None


def _steps(steps: tuple[Step, ...], scale: int = 0) -> str | None:
    return " | ".join(f"{step.start} {written(step.value, scale)}" for step in steps) or None


def _fee(fee: Fee) -> str:
    moved = "" if fee.adjustment == UNADJUSTED else f" {adjustment(fee.adjustment)}"
    return f"{fee.day} {written(fee.amount)} {fee.currency}{moved}"
