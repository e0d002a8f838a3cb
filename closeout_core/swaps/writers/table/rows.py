"""From trades to the table's rows."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache
from itertools import zip_longest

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


def trades_csv(trades: Sequence[Trade]) -> bytes:
    header, rows = _table(trades)
    day_first = cache(lambda day: f"{day:%d/%m/%Y}")
    return write_csv(
        header, ([day_first(c) if isinstance(c, date) else c for c in row] for row in rows)
    )


def trades_xlsx(trades: Sequence[Trade], title: str = "") -> bytes:
    return write_xlsx([Sheet("Trades", *_table(trades), title)])


def _table(trades: Sequence[Trade]) -> tuple[list[str], Iterator[list[Cell]]]:
    require_whole(trades)
    conventions, faults = cache(convention_cells), PricingFaultLog()
    rows: list[Row] = []
    for trade in trades:
        paid, received = ([leg for leg in trade.legs if leg.pay is pay] for pay in (True, False))
        for part, pair in enumerate(zip_longest(paid, received), start=1):
            legs = {side: leg for side, leg in zip(columns.SIDES, pair, strict=True) if leg}
            sides = (RowLeg(side, g.currency, g.terms, g.floating) for side, g in legs.items())
            try:
                row = conventions(trade.product, trade.currency, tuple(sides)) | _row(trade, legs)
            except ValueError as error:
                faults.add(f"the table cannot hold it ({error})", trade)
                continue
            if len(paid) != 1 or len(received) != 1:
                row["part"] = part
            if trade.fees and part == 1:
                row["fees"] = " | ".join(map(_fee, trade.fees))
            rows.append({name: cell for name, cell in row.items() if cell is not None})
    faults.refuse()
    used = set().union(*rows).difference(EUREX)
    header = [*EUREX, *(name for name in columns.ALL if name in used)]
    return header, (list(map(row.get, header)) for row in rows)


def _row(trade: Trade, legs: dict[str, Leg]) -> Row:
    first = next(iter(legs.values()))
    row: Row = {
        "internalTradeID": trade.id,
        "effectiveDate": first.effective,
        "terminationDate": first.termination,
    }
    for side, leg in legs.items():
        row[side + "Notional"] = figure(leg.notional)
        if leg.rate or (not leg.floating and leg.known_amount is None):
            row[side + "LegSpread"] = figure(leg.rate, 4 if leg.floating else 2)
        for name, own, usual in (
            ("LegEffectiveDate", leg.effective, first.effective),
            ("LegTerminationDate", leg.termination, first.termination),
        ):
            if own != usual:
                row[side + name] = own
        if leg != Leg(*leg[:8]):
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
