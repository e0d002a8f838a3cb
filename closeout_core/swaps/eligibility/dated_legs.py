"""The calculation periods of many trades, with what the criteria ask about each leg."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import number, to_date, to_dates
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.periods import schedule
from closeout_core.swaps.trade import Trade


class OddPeriod(NamedTuple):
    """A stub: an irregular period at the front or the back of a leg."""

    front: bool
    start: date
    end: date


class DatedLegs:
    """The schedules of a batch of trades.

    Trades are asked about by their place in `trades`, and legs by their place in the trade.
    """

    def __init__(self, trades: Sequence[Trade], as_of: date, calendars: Calendars) -> None:
        # An unsupported term has its own reason, and must not hide the faults of the schedule.
        self._trades = [t._replace(unsupported=()) if t.unsupported else t for t in trades]
        log = PricingFaultLog()
        legs = Legs(self._trades, calendars, log)
        self._first_leg = np.searchsorted(legs.trade, np.arange(len(trades))).tolist()
        self._stubs: dict[int, list[OddPeriod]] = {}
        if len(legs):
            self._periods = periods = schedule(legs)
            to_come = periods.end > number(as_of)
            for row in np.flatnonzero((periods.front_stub | periods.back_stub) & to_come):
                span = to_date(periods.start[row]), to_date(periods.end[row])
                stub = OddPeriod(not periods.back_stub[row], *span)
                self._stubs.setdefault(int(periods.leg[row]), []).append(stub)
        self._faults: dict[int, list[str]] = {}
        for fault in log.found():
            for trade in fault.trades:
                self._faults.setdefault(id(trade), []).append(fault.message)

    def faults(self, trade: int) -> list[str]:
        """Why a trade has no schedule. With any, ask nothing else about it."""
        return self._faults.get(id(self._trades[trade]), [])

    def stubs(self, trade: int, leg: int) -> list[OddPeriod]:
        """A leg's stubs that have not ended yet."""
        return self._stubs.get(self._first_leg[trade] + leg, [])

    def starts(self, trade: int, leg: int) -> set[date]:
        """The start of each period of a leg, both adjusted and unadjusted."""
        rows = self._rows(trade, leg)
        return {*to_dates(self._periods.start[rows]), *to_dates(self._periods.rolled_start[rows])}

    def spans(self, trade: int, leg: int) -> tuple[int, ...]:
        """The adjusted day numbers on which its periods start, and the last one ends."""
        rows = self._rows(trade, leg)
        return *self._periods.start[rows].tolist(), *self._periods.end[rows][-1:].tolist()

    def _rows(self, trade: int, leg: int) -> slice:
        own = self._first_leg[trade] + leg
        return slice(*np.searchsorted(self._periods.leg, (own, own + 1)))
