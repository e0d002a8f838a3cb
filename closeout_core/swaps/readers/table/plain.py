"""The quick way through a large table, for rows that differ only in id, dates and figures."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from closeout_core.swaps.readers import values
from closeout_core.swaps.readers.table import columns
from closeout_core.swaps.readers.table.columns import Layout
from closeout_core.swaps.readers.table.conventions import Conventions
from closeout_core.swaps.readers.table.legs import FigureReader
from closeout_core.swaps.trade import Leg, Product, Trade

OWN = (
    *("internalTradeID", "effectiveDate", "terminationDate"),
    *("payNotional", "payLegSpread", "payNotionalSteps"),
    *("rcvNotional", "rcvLegSpread", "rcvNotionalSteps"),
)
NO_DETAILS = tuple(Leg._field_defaults.values())[2:]  # all that follows `notional_steps`
# A named tuple's own constructor is Python code, and slow over so many defaults.
build: Callable[[type, tuple[Any, ...]], Any] = tuple.__new__
joined = "\0".join  # one text is quicker to look up than forty


class PlainRows:
    """Reads the rows whose conventions it has learnt, and that have no further details."""

    def __init__(self, layout: Layout, shared: list[int], figures: FigureReader) -> None:
        details = layout.of(*columns.OWN_TRADE) + layout.of_legs(*columns.DETAILS)
        details = [place for place in details if place not in layout.of(*OWN)]
        self._figures, self._no_details = figures, ("",) * len(details)
        self._kind = itemgetter(*shared, *details)
        # A spread or steps may have no column. An empty cell, put last, stands for it.
        self._own = itemgetter(*(layout.positions.get(name, -1) for name in OWN))
        self._kinds: dict[str, tuple[Any, ...]] = {}

    def learn(self, shared: tuple[str, ...], conventions: Conventions) -> None:
        """From now on, rows with these cells and no details are known to have these conventions."""
        product, _, currency, legs, remarks = conventions
        # An FRA without a tenor takes it from its dates.
        dated = product is Product.FRA and any(g.floating and not g.floating.tenor for g in legs)
        if len(legs) != 2 or dated or any("\0" in cell for cell in shared):
            return
        kind: list[object] = [product, currency]
        for _, terms, floating in legs:
            rate = self._figures.spread if floating else self._figures.rate
            kind += terms, rate, floating
        self._kinds[joined(shared + self._no_details)] = (*kind, remarks)

    def read(self, row: list[str], place: str) -> Trade | None:
        """The trade in a row; None for one of another kind, and for one with a fault."""
        if not (kind := self._kinds.get(joined(self._kind(row)))):
            return None
        product, currency, pay_terms, pay_rate, pay_index, rcv_terms, rcv_rate, rcv_index, noted = (
            kind
        )
        row.append("")
        name, first, last, pay_size, pay_cell, pay_steps, rcv_size, rcv_cell, rcv_steps = self._own(
            row
        )
        figures = self._figures
        day, notional, steps = figures.date, figures.notional, figures.notional_steps
        try:
            start, end = day(first), day(last)
            pay = (
                True, currency, start, end, pay_terms, notional(pay_size), pay_rate(pay_cell),
                pay_index, steps(pay_steps) if pay_steps else (),
            )  # fmt: skip
            rcv = (
                False, currency, start, end, rcv_terms, notional(rcv_size), rcv_rate(rcv_cell),
                rcv_index, steps(rcv_steps) if rcv_steps else (),
            )  # fmt: skip
            values.trade_id(name)
        except ValueError:
            return None
        if end <= start:
            return None
        legs = build(Leg, pay + NO_DETAILS), build(Leg, rcv + NO_DETAILS)
        trade: Trade = build(Trade, (name, product, currency, legs, (), None, "", (), place, noted))
        return trade
