"""Whatever terms a reader may hand over, a trade is refused by name or is valued consistently."""

from itertools import pairwise
from random import Random

import pytest

from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.flows import cash_flows, faults
from closeout_core.swaps.risk import MarginSettings, value_book
from closeout_core.swaps.samples import sample_market
from tests.closeout_core.swaps.cast import TODAY, trade
from tests.closeout_core.swaps.risk.books import odd_leg


@pytest.mark.filterwarnings("error")
def test_odd_terms_are_refused_or_valued_as_their_cash_flows():
    random, market = Random(1), sample_market(TODAY, 0, ["EUR"])
    book = [trade(odd_leg(random), odd_leg(random), name=str(n)) for n in range(1500)]
    refused = {swap.id for problem in faults(book) for swap in problem.trades}
    with pytest.raises(PricingFaults) as refusal:
        value_book(book, market, TODAY)
    unvalued = {swap.id for problem in refusal.value.faults for swap in problem.trades}
    book = [swap for swap in book if swap.id not in refused and swap.id not in unvalued]
    assert len(book) > 250
    values = value_book(book, market, TODAY, MarginSettings(look_back=2)).values
    factors = Curves(market, TODAY).today("EUR-ESTR").factors
    for value, flows in zip(values, cash_flows(book, market, TODAY), strict=True):
        due = [(row.payment_date, row.amount) for own in flows.legs for row in own.periods]
        due += [(each.day, each.amount) for own in flows.legs for each in own.exchanges]
        listed = sum(float(amount) * factors[number(on)] for on, amount in due if on > TODAY)
        assert float(value) == pytest.approx(listed, abs=0.005 * len(due) + 0.005), flows.trade
        for own in flows.legs:
            assert all(row.start < row.end for row in own.periods)
            assert all(one.end == two.start for one, two in pairwise(own.periods))
