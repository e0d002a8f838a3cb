"""The quick way through a large table, for rows that differ only in id, dates and figures."""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from swaps.readers import values
from swaps.readers.table import columns
from swaps.readers.table.columns import Layout
from swaps.readers.table.conventions import Conventions
from swaps.readers.table.legs import Figures
from swaps.trade import Leg, Product, Trade

OWN = (
    *("internalTradeID", "effectiveDate", "terminationDate"),
    *("payNotional", "payLegSpread", "rcvNotional", "rcvLegSpread"),
)
NO_DETAILS = tuple(Leg._field_defaults.values())[1:]  # all that follows `floating`
# A named tuple's own constructor is Python code, and slow over so many defaults.
build: Callable[[type, tuple[Any, ...]], Any] = tuple.__new__


class PlainRows:
    def __init__(self, layout: Layout, shared: list[int], figures: Figures) -> None:
        details = layout.of(*columns.OWN_TRADE) + layout.of_legs(*columns.DETAILS)
        self._figures, self._no_details = figures, ("",) * len(details)
        self._kind = itemgetter(*shared, *details)
        # A floating leg's spread may have no column. An empty cell, put last, stands for it.
        self._own = itemgetter(*(layout.positions.get(name, -1) for name in OWN))
        self._kinds: dict[tuple[str, ...], tuple[Any, ...]] = {}

    def learn(self, shared: tuple[str, ...], conventions: Conventions) -> None:
        """From now on, rows with these cells and no details are known to have these conventions."""
        product, _, currency, legs, remarks = conventions
        # An FRA without a tenor takes it from its dates.
        dated = product is Product.FRA and any(g.floating and not g.floating.tenor for g in legs)
        if len(legs) != 2 or dated:
            return
        kind: list[object] = [product, currency]
        for _, terms, floating in legs:
            rate = self._figures.spread if floating else self._figures.rate
            kind += terms, rate, (floating, *NO_DETAILS)
        self._kinds[shared + self._no_details] = (*kind, remarks)

    def read(self, row: list[str], place: str) -> Trade | None:
        """None for any other row, and for one with a fault."""
        if not (kind := self._kinds.get(self._kind(row))):
            return None
        product, currency, pay_terms, pay_rate, pay_rest, rcv_terms, rcv_rate, rcv_rest, noted = (
            kind
        )
        name, first, last, pay_size, pay_cell, rcv_size, rcv_cell = self._own([*row, ""])
        day, notional = self._figures.date, self._figures.notional
        try:
            start, end = day(first), day(last)
            pay = True, currency, start, end, pay_terms, notional(pay_size), pay_rate(pay_cell)
            rcv = False, currency, start, end, rcv_terms, notional(rcv_size), rcv_rate(rcv_cell)
            values.trade_id(name)
        except ValueError:
            return None
        if end <= start:
            return None
        legs = build(Leg, pay + pay_rest), build(Leg, rcv + rcv_rest)
        return Trade(name, product, currency, legs, (), None, "", (), place, noted)
