from dataclasses import replace
from decimal import Decimal
from random import Random

import numpy as np
import pytest

from closeout_core.swaps.risk import MarginSettings, value_book
from closeout_core.swaps.samples import sample_market
from tests.closeout_core.swaps.cast import TODAY, day
from tests.closeout_core.swaps.reference import Reference
from tests.closeout_core.swaps.risk.books import CURRENCIES, PRODUCTS, random_book

HUNDREDTH_OF_A_BASIS_POINT = 1e-6


def lowered(market, by):
    curves = {name: replace(h, rates=h.rates - by) for name, h in market.curves.items()}
    fixings = {name: replace(s, values=s.values - by) for name, s in market.fixings.items()}
    return replace(market, curves=curves, fixings=fixings)


@pytest.mark.parametrize("product", PRODUCTS)
@pytest.mark.parametrize(("as_of", "lower"), [(TODAY, 0), (day("2024-12-30"), 3.5)])
def test_values_are_within_a_hundredth_of_a_basis_point(product, as_of, lower):
    market = lowered(sample_market(as_of, 1, CURRENCIES), lower)
    book = random_book(Random(f"{product} {as_of}"), as_of, product, 100)
    ours = value_book(book, market, as_of, MarginSettings(look_back=1)).values
    with Reference(market, as_of) as reference:
        theirs = [reference.instrument(swap).NPV() for swap in book]
    misses = {
        swap.id: (value, expected)
        for swap, value, expected in zip(book, map(float, ours), theirs, strict=True)
        if abs(value - expected) > HUNDREDTH_OF_A_BASIS_POINT * float(swap.legs[0].notional)
    }
    assert not misses
    assert sum(map(bool, theirs)) > 80


def test_dv01_ladder_and_margin_equal_repricing_each_swap():
    market = sample_market(TODAY, 2, ["EUR"])
    products = [product for product in PRODUCTS if product != "ois"]
    book = [swap for each in products for swap in random_book(Random(5), TODAY, each, 6)]
    settings = MarginSettings(Decimal("0.95"), horizon=3, look_back=50)
    risk = value_book(book, market, TODAY, settings).currencies["EUR"]
    with Reference(market, TODAY) as reference:
        swaps = [reference.instrument(swap) for swap in book]

        def total(change):
            reference.move(change)
            return sum(swap.NPV() for swap in swaps)

        def bumped(rung):
            own = market.curves[rung.curve]
            at = np.array([str(tenor) == rung.tenor for tenor in own.tenors])
            return total(lambda history: 0.01 * at * (history is own))

        base = total(lambda _: 0)
        dv01 = total(lambda _: 0.01) - base
        ladder = [bumped(rung) - base for rung in risk.ladder]
        losses = [base - total(lambda h, n=n: h.rates[-n] - h.rates[-n - 3]) for n in range(1, 51)]
    assert float(risk.dv01) == pytest.approx(dv01, abs=0.02)
    assert [float(rung.dv01) for rung in risk.ladder] == pytest.approx(ladder, abs=0.02)
    assert len(ladder) == 3 * 17
    # 5 % of 50 is 2.5, so the margin is the third worst loss.
    assert float(risk.initial_margin) == pytest.approx(sorted(losses)[-3], abs=0.05)
