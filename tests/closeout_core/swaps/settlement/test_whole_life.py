"""Short trades are settled every day from novation to their last payment, in a moving market."""

from collections import Counter
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest

from closeout_core.swaps.curves.par_swaps import par_swap
from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.samples import sample_market
from closeout_core.swaps.settlement import settle
from closeout_core.swaps.tenor import TERM, tenor
from closeout_core.swaps.trade import Fee, Product
from tests.closeout_core.swaps.cast import day

FIRST, LAST = day("2026-03-23"), day("2026-05-13")  # over Easter, Golden Week and 1 May
MARKET = sample_market(LAST, currencies=("EUR", "USD", "GBP", "CHF", "JPY"))
CURVES = ("EUR-ESTR", "EUR-EURIBOR-3M", "USD-SOFR", "GBP-SONIA", "CHF-SARON", "JPY-TONA")


def short_trade(random, curve):
    end = FIRST + timedelta(random.randint(7, 35))
    notional, rate = Decimal(random.randint(10**6, 10**9)), Decimal(random.randint(0, 400)) / 10**4
    swap = par_swap(curve, curve, end.replace(year=2025), tenor("1Y"), notional, rate, False)
    every, lag = tenor(random.choice(("1W", "1M", "3M"))), random.randint(0, 2)
    terms = {"frequency": every, "payment_frequency": every, "payment_lag": lag, "roll": "NONE"}
    fee = Fee(FIRST + timedelta(random.randint(-1, 9)), Decimal(-12345), swap.currency)
    legs = tuple(leg._replace(terms=leg.terms._replace(**terms)) for leg in swap.legs)
    return swap._replace(legs=legs, fees=(fee,))


def fra():
    swap = par_swap("F", CURVES[1], day("2026-04-08"), tenor("3M"), Decimal(10**8), 0, True)
    terms = {"frequency": TERM, "payment_frequency": TERM, "pay_in_advance": True}
    legs = (g._replace(terms=g.terms._replace(**terms, fra_discounting=True)) for g in swap.legs)
    return swap._replace(product=Product.FRA, legs=tuple(legs))


@pytest.fixture(scope="module")
def life():
    random = Random(1)
    book = [short_trade(random, curve) for curve in CURVES for _ in range(5)] + [fra()]
    book += [swap.opposite() for swap in book]
    marks, days = [None] * len(book), []
    for offset in range((LAST - FIRST).days):
        days.append(rows := settle(book, MARKET, FIRST + timedelta(offset), marks).rows)
        marks = [row.mark for row in rows]
    return book, days


def test_variation_settlement_sums_to_zero(life):
    for rows in zip(*life[1], strict=True):
        assert sum(row.variation for row in rows) == 0
        assert any(row.variation for row in rows) and rows[-1].finished
        done = next(n for n, row in enumerate(rows) if row.finished)
        assert not any(any(row.cash().values()) for row in rows[done + 1 :])


def test_the_two_sides_are_opposite_every_day(life):
    for rows in life[1]:
        half = len(rows) // 2
        for ours, theirs in zip(rows[:half], rows[half:], strict=True):
            assert ours.cash() == {ccy: -amount for ccy, amount in theirs.cash().items()}


def test_each_payment_that_is_owed_is_made_once(life):
    book, days = life
    for flows, rows in zip(cash_flows(book, MARKET, LAST), zip(*days, strict=True), strict=True):
        owed_after = FIRST + timedelta(flows.trade.currency == "JPY")
        due = [(row.payment_date, row.amount) for leg in flows.legs for row in leg.periods]
        owed, paid = Counter(), Counter()
        for when, amount in [*due, *((fee.day, fee.amount) for fee in flows.fees)]:
            owed[when] += amount * (when > owed_after)
        for payment in (payment for row in rows for payment in row.payments):
            paid[payment.day] += payment.amount
        assert paid == owed


@pytest.mark.parametrize("offset", [3, 10, 15, 22])
def test_the_offline_sums_are_those_of_the_running_book(life, offset):
    book, days = life
    offline = settle(book, MARKET, FIRST + timedelta(offset)).rows
    assert [row.cash() for row in offline] == [row.cash() for row in days[offset]]
