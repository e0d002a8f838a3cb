"""Settles a book for one day, currency by currency."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date
from functools import cache

from closeout_core.bulk import quiet_gc
from closeout_core.money import from_minor
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.market import Market
from closeout_core.swaps.settlement.alignment import alignment
from closeout_core.swaps.settlement.days import Cycle, cycles
from closeout_core.swaps.settlement.marks import Mark, mark
from closeout_core.swaps.settlement.results import DayTerms, Settled, Settlement
from closeout_core.swaps.trade import Trade


def settle(
    trades: Sequence[Trade],
    market: Market,
    day: date,
    previous: Sequence[Mark | None] | None = None,
    closing: Collection[int] = (),
) -> Settlement:
    """Each trade's Variation Settlement, Price Alignment, coupons and fees for one day.

    Raises PricingFaults, with every cause, if any trade cannot be settled.

    `previous` has each trade's last mark, or None for one novated on `day`. Without it, all were
    held on the Business Day before. `closing` has the places of those that end in this run.
    """
    if previous is not None and len(previous) != len(trades):
        raise ValueError(f"there are {len(trades)} trades and {len(previous)} marks")
    for trade, last in zip(trades, previous or (), strict=False):
        if last and last.day >= day:
            raise ValueError(f"trade {trade.id} is already settled up to {last.day}")
    run, ending = _Run(market, day), set(closing)
    rows: dict[int, Settled] = {}
    with quiet_gc():
        for cycle, places in run.cycles(trades):
            book = [trades[place] for place in places]
            before: Sequence[Mark | None] = (
                run.marks(book, cycle, cycle.after(day, -1))
                if previous is None
                else [previous[place] for place in places]
            )
            settled = run.settle(book, cycle, before, [place in ending for place in places])
            rows.update(zip(places, settled, strict=False))
        run.faults.refuse()
        return Settlement(day, [rows[place] for place in range(len(trades))], run.notes())


def marks(trades: Sequence[Trade], market: Market, day: date) -> list[Mark]:
    """Each trade's mark after the settlement of `day`, or of the last Business Day before it."""
    run = _Run(market, day)
    found: dict[int, Mark] = {}
    with quiet_gc():
        for cycle, places in run.cycles(trades):
            last_open = day if cycle.is_open(day) else cycle.after(day, -1)
            own = run.marks([trades[place] for place in places], cycle, last_open)
            found.update(zip(places, own, strict=False))
    run.faults.refuse()
    return [found[place] for place in range(len(trades))]


class _Run:
    """One day's curves and faults. What its methods give is cut short once there is a fault."""

    def __init__(self, market: Market, day: date) -> None:
        self.market, self.day, self.faults = market, day, PricingFaultLog()
        self._curves = {day: Curves(market, day)}
        self._closed: list[str] = []

    def notes(self) -> list[str]:
        assumed = dict.fromkeys(note for curves in self._curves.values() for note in curves.notes)
        closed = (f"{self.day} is not a Business Day for {name}" for name in self._closed)
        return [*assumed, *(f"{note}, so nothing is settled" for note in closed)]

    def cycles(self, trades: Sequence[Trade]) -> Iterator[tuple[Cycle, list[int]]]:
        return cycles(trades, self._curves[self.day].calendars, self.faults)

    def marks(self, trades: list[Trade], cycle: Cycle, day: date) -> list[Mark]:
        if day not in self._curves:
            self._curves[day] = Curves(self.market, day)
        return mark(trades, cycle, self._curves[day], [day] * len(trades), self.faults).marks

    def settle(
        self, trades: list[Trade], cycle: Cycle, before: Sequence[Mark | None], closing: list[bool]
    ) -> Iterator[Settled]:
        day, currency, curves = self.day, cycle.currency, self._curves[self.day]
        zero, last_owed = from_minor(0, currency), cycle.not_owed_until(day)
        nothing = Mark.nothing(day, currency, last_owed)
        if not cycle.is_open(day):
            self._closed.append(cycle.name)
            terms = DayTerms(cycle.name, None, None)
            for trade, held in zip(trades, before, strict=False):
                yield Settled(trade, zero, zero, (), (), held or nothing, held or nothing, terms)
            return
        lasts = [last or nothing for last in before] or [nothing] * len(trades)
        marked = mark(trades, cycle, curves, [last.owed_after for last in lasts], self.faults)

        @cache
        def terms_since(last: date) -> DayTerms:
            own = alignment(cycle, curves, last) if last < day else None
            return DayTerms(cycle.name, cycle.after(day, cycle.lag), own)

        for place, now in enumerate(marked.marks):
            trade, last, due = trades[place], lasts[place], marked.due.get(place, ())
            ends, terms, interest = closing[place], terms_since(last.day), zero
            # Whoever takes a trade over is not owed what is already instructed, so it stays here.
            paid_until, now = (last_owed, nothing) if ends else (day, now)
            if terms.alignment and (balance := last.ex_cash_flows):
                try:
                    interest = terms.alignment.on(balance, currency)
                except ValueError as error:
                    self.faults.add(f"{error}, which Price Alignment needs", trade)
            paid = tuple(each for each in due if each.day <= paid_until) if due else ()
            ahead = tuple(each for each in due if each.day > day) if due and not ends else ()
            finished = ends or not marked.running[place]
            variation = now.settled - last.settled
            yield Settled(trade, variation, interest, paid, ahead, last, now, terms, finished)
