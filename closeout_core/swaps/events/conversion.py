"""Trades are rewritten on a successor, against compensation: 1.8.4 and 1.8.2 (7)."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from closeout_core.swaps.changes.remaining import END, START, TradeLeft, remaining
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number, to_date
from closeout_core.swaps.events.succession import affected, references
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import Accruals, accrue, batches
from closeout_core.swaps.indices import Index, published_index
from closeout_core.swaps.market import Market
from closeout_core.swaps.rates.succession import cessation
from closeout_core.swaps.settlement import handover_prices
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Compounding, Floating, Leg, Product, Step, Trade
from closeout_core.swaps.writers.fpml.explicit import explicit

ZERO = Decimal(0)


class Converted(NamedTuple):
    """A trade as it is rewritten, with its place in the book and its compensation."""

    place: int
    trade: Trade
    compensation: Decimal  # 1.8.4 (3), 1.8.2 (7): the opposite of its change in value


class _Successor(NamedTuple):
    """The index that trades move to, and the spread that is added to it."""

    benchmark: Index
    maturity: Tenor | None
    spread: Decimal  # as a fraction of one


def convert(
    trades: Sequence[Trade],
    market: Market,
    day: date,
    name: str,
    successor: str,
    spread: Decimal = Decimal(0),
) -> list[Converted]:
    """The trades on `name`, rewritten on `successor` plus `spread` in per cent.

    Those that do not change are left out. Raises PricingFaults.

    A payment with a rate that is fixed by `day` stays on the old index, as a leg of its own. FRAs
    and legs whose notional is exchanged stay too: if the index ceases, they follow its successor.
    """
    name, _ = cessation(name, day, successor, spread)
    new = _Successor(*published_index(successor), spread.scaleb(-2))
    return _compensated(trades, _rewritten(trades, market, day, name, new), market, day)


def spread_moved(trades: Sequence[Trade], market: Market, day: date, name: str) -> list[Converted]:
    """The trades whose fixed leg takes the successor's spread once `name` has ceased.

    This is 1.8.2 (7) (i). A leg that compounds keeps the spread, by (ii), as does a trade with no
    fixed rate. Raises PricingFaults.
    """
    entry = market.cessations[name]
    new, spread = _Successor(*published_index(entry.successor), ZERO), Decimal(repr(entry.spread))
    plain = [n for n, trade in enumerate(trades) if _is_fixed_against_simple(trade)]
    changes = {}
    for n, trade in _rewritten([trades[n] for n in plain], market, day, name, new).items():
        legs = (leg if leg.floating else _raised(leg, -spread.scaleb(-2)) for leg in trade.legs)
        changes[plain[n]] = trade._replace(legs=tuple(legs))
    return _compensated(trades, changes, market, day)


def _is_fixed_against_simple(trade: Trade) -> bool:
    if sorted(leg.kind for leg in trade.legs) != ["fixed", "floating"]:
        return False
    simple = (
        leg.terms.compounding is Compounding.NONE
        and (leg.floating.tenor if leg.floating else leg.known_amount is None)
        for leg in trade.legs
    )
    return trade.legs[0].pay != trade.legs[1].pay and all(simple)


def _rewritten(
    trades: Sequence[Trade], market: Market, day: date, name: str, new: _Successor
) -> dict[int, Trade]:
    curves, faults = Curves(market, day), PricingFaultLog()
    places = [n for n in affected(trades, name) if trades[n].product is not Product.FRA]
    rewritten: list[Trade | None] = []
    for batch in batches([trades[n] for n in places]):
        # With its roll day and stubs spelled out, a leg keeps its periods when it is cut in two.
        accruals = accrue(explicit(batch, curves.calendars), curves.fixings, [], faults)
        faults.refuse()
        first = 0
        for trade, spelled in zip(batch, accruals.legs.trades, strict=True):
            legs: list[Leg] = []
            for n in range(first, first := first + len(trade.legs)):
                leg = accruals.legs.legs[n]
                converts = references(leg, name) and not leg.exchanges and not leg.fx_reset
                legs += _converted(accruals, n, number(day), new) if converts else [leg]
            changed = tuple(legs) != spelled.legs
            rewritten.append(_retyped(trade._replace(legs=tuple(legs)), new) if changed else None)
    return {n: trade for n, trade in zip(places, rewritten, strict=True) if trade}


def _compensated(
    trades: Sequence[Trade], changes: dict[int, Trade], market: Market, day: date
) -> list[Converted]:
    _require_same_periods([trades[n] for n in changes], list(changes.values()), market, day)
    before = handover_prices([trades[n] for n in changes], market, day, day)
    after = handover_prices(list(changes.values()), market, day, day)
    return [
        Converted(n, trade, old - now)
        for (n, trade), old, now in zip(changes.items(), before, after, strict=True)
    ]


def _require_same_periods(old: list[Trade], new: list[Trade], market: Market, day: date) -> None:
    def spans(left: TradeLeft) -> set[tuple[bool, int, int]]:
        rows = ((own.leg.pay, own.dates[:, [START, END]].tolist()) for own in left.legs)
        return {(pay, start, end) for pay, dates in rows for start, end in dates}

    faults = PricingFaultLog()
    before, after = (remaining(trades, day, market.holidays) for trades in (old, new))
    for first, second in zip(before, after, strict=True):
        if spans(first) != spans(second):
            faults.add("a conversion would change the calculation periods", first.trade)
    faults.refuse()


def _converted(accruals: Accruals, n: int, today: int, new: _Successor) -> list[Leg]:
    leg, periods = accruals.legs.legs[n], accruals.periods
    rows = slice(*periods.leg.searchsorted((n, n + 1)))
    fixing = accruals.rates.fixing_day[rows]
    begun = np.where(fixing > 0, fixing <= today, periods.start[rows] < today)
    opens_payment = np.roll(periods.closing[rows], 1)
    if not len(free := np.flatnonzero(opens_payment & ~begun)):
        return [leg]
    if not free[0]:
        return [_on_successor(leg, new)]
    row = rows.start + int(free[0])
    cut, terms = to_date(periods.rolled_start[row]), leg.terms
    rest = leg._replace(
        effective=cut,
        terms=terms._replace(effective_adjustment=terms.period_adjustment),
        first_regular_start=None,
        first_period_start=None,
        first_payment=None,
        initial_rate=None,
        initial_stub=None,
    )
    if periods.payment[row - 1] < today:
        return [_on_successor(rest, new)]
    fixed_part = leg._replace(
        termination=cut,
        terms=terms._replace(termination_adjustment=terms.period_adjustment),
        last_regular_end=None,
        last_regular_payment=None,
        final_stub=None,
    )
    return [fixed_part, _on_successor(rest, new)]


def _on_successor(leg: Leg, new: _Successor) -> Leg:
    assert leg.floating
    # A compounded rate is known only after its period, so it is paid as late as is usual for it.
    lag = max(leg.terms.payment_lag, new.benchmark.payment_lag)
    stubs = [
        stub if stub and not stub.tenors else None for stub in (leg.initial_stub, leg.final_stub)
    ]
    return _raised(leg, new.spread)._replace(
        terms=leg.terms._replace(payment_lag=lag),
        floating=Floating(new.benchmark.option, new.maturity, multiplier=leg.floating.multiplier),
        initial_stub=stubs[0],
        final_stub=stubs[1],
    )


def _raised(leg: Leg, by: Decimal) -> Leg:
    steps = tuple(Step(start, value + by) for start, value in leg.rate_steps)
    return leg._replace(rate=leg.rate + by, rate_steps=steps)


def _retyped(trade: Trade, new: _Successor) -> Trade:
    becomes_ois = new.benchmark.overnight and trade.product is Product.IRS
    return trade._replace(product=Product.OIS) if becomes_ois else trade
