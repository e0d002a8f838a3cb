from math import nan

import numpy as np
import pytest
import QuantLib as ql

from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.market import History, Market
from closeout_core.swaps.risk import MarginSettings, value_book
from tests.closeout_core.swaps.cast import ESTR, TODAY, day, flat, history, leg, series, trade
from tests.closeout_core.swaps.reference import Reference

TENORS = "1Y 18M 2Y 5Y 10Y 30Y 50Y"
RATES = np.array([1.9, 2.0, 2.15, 2.5, 2.9, 3.0, 2.7])
SWAP = trade(
    leg("2026-06-01", "2036-06-01", floating=ESTR), leg("2026-06-01", "2036-06-01", pay=True)
)


def bootstrapped(market, as_of=TODAY):
    """The same market, given as the zero rates that we find."""
    curves, today = Curves(market, as_of), np.array([as_of], "datetime64[D]")
    found = map(curves.today, market.quotes)
    zero = {curve.name: History(today, curve.tenors, 100 * curve.zero[None]) for curve in found}
    return Market(curves=zero, fixings=market.fixings)


@pytest.mark.parametrize("shift", [0, -2.6, 8])
@pytest.mark.parametrize(("name", "spot", "lag"), [("EUR-ESTR", 2, 1), ("GBP-SONIA", 0, 0)])
def test_quantlibs_overnight_swaps_are_at_par_on_our_curve(name, spot, lag, shift):
    quotes = history(f"1M 6M {TENORS}", [np.append([1.8, 1.85], RATES) + shift])
    with Reference(bootstrapped(Market(quotes={name: quotes})), TODAY) as reference:
        terms = {"settlementDays": spot, "paymentLag": lag, "telescopicValueDates": True}
        swaps = [
            ql.MakeOIS(ql.Period(str(t)), reference.indices[name], 0, **terms)
            for t in quotes.tenors
        ]
        assert [100 * swap.fairRate() for swap in swaps] == pytest.approx(quotes.rates[0], abs=1e-8)


@pytest.mark.parametrize("fixings", [{}, {"EUR-EURIBOR-6M": series({str(TODAY): 2.4})}])
def test_quantlibs_euribor_swaps_are_at_par_under_overnight_discounting(fixings):
    quotes = {
        "EUR-ESTR": history(TENORS, [RATES]),
        "EUR-EURIBOR-6M": history(TENORS, [RATES + 0.2]),
    }
    with Reference(bootstrapped(Market(quotes=quotes, fixings=fixings)), TODAY) as reference:
        index, discount = reference.indices["EUR-EURIBOR-6M"], reference.handles["EUR-ESTR"]
        swaps = [
            ql.MakeVanillaSwap(
                ql.Period(t), index, 0, ql.Period("0D"), discountingTermStructure=discount
            )
            for t in TENORS.split()
        ]
        assert [100 * swap.fairRate() for swap in swaps] == pytest.approx(RATES + 0.2, abs=1e-8)


@pytest.mark.parametrize("as_of", ["2026-04-02", "2026-01-30", "2026-12-23"])
def test_short_quotes_give_a_calm_curve_around_holidays(as_of):
    quotes = history("1D 1W 2W 3W 1M 2M 3M 1Y", [[2] * 8], day(as_of))
    zero = Curves(Market(quotes={"EUR-ESTR": quotes}), day(as_of)).today("EUR-ESTR").zero
    assert zero == pytest.approx(0.0202, abs=2e-4)


def test_the_history_of_quotes_is_bootstrapped_for_the_margin():
    def risk(rows):
        market = Market(quotes={"EUR-ESTR": history(TENORS, rows)})
        return value_book([SWAP], market, TODAY, MarginSettings(horizon=1)).currencies["EUR"]

    gappy = np.where(RATES == 2.15, nan, RATES + 0.1)
    fall = risk([RATES]).mid_market_value - risk([RATES - 0.1]).mid_market_value
    for before in (RATES + 0.1, gappy):
        assert float(risk([before, RATES]).initial_margin) == pytest.approx(float(fall), rel=2e-3)


@pytest.mark.parametrize(
    ("market", "reason"),
    [
        (Market(quotes={"EUR-ESTR": history("1Y 10Y 30Y", [[1, 1, 60]])}), "no curve fits"),
        (Market({"EUR-ESTR": flat(2)}, {"EUR-ESTR": flat(2)}), "both as zero rates and as quotes"),
    ],
)
def test_quotes_that_give_no_single_curve_are_refused(market, reason):
    with pytest.raises(PricingFaults, match=reason):
        value_book([SWAP], market, TODAY)
