"""Legs, trades and markets written briefly, for the tests of cash flows and value."""

from datetime import date
from decimal import Decimal

import numpy as np

from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.market import History, Market, Series
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import (
    UNADJUSTED,
    Adjustment,
    Convention,
    Floating,
    Leg,
    Product,
    Terms,
    Trade,
)

day = date.fromisoformat
TODAY = day("2026-03-16")
TARGET = Adjustment(Convention.MODIFIED_FOLLOWING, ("EUTA",))
EURIBOR_3M = Floating("EUR-EURIBOR", tenor("3M"))
EURIBOR_6M = Floating("EUR-EURIBOR", tenor("6M"))
ESTR = Floating("EUR-EuroSTR-OIS Compound")
SOFR = Floating("USD-SOFR-OIS Compound")


def leg(start, end, every="12M", rate="0", floating=None, *, paid=None, moved=UNADJUSTED, **more):
    """By default we receive it, on EUR 10 million. `more` sets any field of Terms or Leg."""
    terms = Terms(tenor(every), tenor(paid or every), "ACT/360", moved, moved, moved, moved)
    terms = terms._replace(**{name: more.pop(name) for name in Terms._fields if name in more})
    plain = Leg(False, "EUR", day(start), day(end), terms, Decimal(10**7), Decimal(rate), floating)
    return plain._replace(**more)


def trade(*legs, name="T1", product=Product.IRS, **more):
    return Trade(name, product, legs[0].currency, legs, **more)


def flows(swap, market=None, as_of=TODAY):
    (found,) = cash_flows([swap], market or Market(), as_of)
    return found


def periods(one_leg, market=None, as_of=TODAY):
    return flows(trade(one_leg), market, as_of).legs[0].periods


def column(rows, name):
    return [None if (cell := getattr(row, name)) is None else str(cell) for row in rows]


def series(rates):
    return Series.of({day(when): rate for when, rate in rates.items()})


def history(tenors, rows, last=TODAY):
    """Rows of rates in per cent, on the weekdays up to `last`."""
    dates = np.busday_offset(last, np.arange(1 - len(rows), 1))
    return History(dates, tuple(map(tenor, tenors.split())), np.array(rows, float))


def flat(rate, last=TODAY):
    return history("1Y 30Y", [[rate, rate]], last)
