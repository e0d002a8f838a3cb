import json
from dataclasses import replace
from decimal import Decimal

import pytest

from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.market import History, Market
from closeout_core.swaps.risk import MarginSettings, value_book
from closeout_core.swaps.risk.incremental import Simulation, profile_from_json, profile_to_json
from closeout_core.swaps.samples import sample_book, sample_market
from tests.closeout_core.swaps.cast import TODAY, flat, leg, series, trade

SETTINGS = MarginSettings(look_back=250)
MARKET = sample_market(TODAY, currencies=("EUR", "USD"))
BOOK = sample_book(MARKET, TODAY, 120)


def in_full(trades, market=MARKET):
    risks = value_book(trades, market, TODAY, SETTINGS).currencies
    return {currency: risk.initial_margin for currency, risk in risks.items()}


def test_adding_and_removing_gives_the_margin_of_a_full_valuation_without_the_account():
    simulation = Simulation(MARKET, TODAY, SETTINGS)
    stored = json.dumps(profile_to_json(simulation.profile(BOOK[:100])))
    profile = profile_from_json(json.loads(stored))
    after = simulation.after(profile, BOOK[100:], BOOK[:10], held=pytest.fail)
    assert simulation.margins(after) == in_full(BOOK[10:])
    assert simulation.margins(profile) == in_full(BOOK[:100])


def test_an_account_is_filled_from_nothing_and_emptied_again():
    simulation, profile = Simulation(MARKET, TODAY, SETTINGS), {}
    for swap in BOOK[:8]:
        profile = simulation.after(profile, [swap], held=pytest.fail)
    assert simulation.margins(profile) == in_full(BOOK[:8])
    emptied = simulation.after(profile, removed=BOOK[:8], held=pytest.fail)
    assert set(simulation.margins(emptied).values()) == {0}


def test_a_new_curve_with_other_days_has_the_account_valued_again():
    whole = MARKET.curves["EUR-EURIBOR-6M"]
    gappy = History(whole.dates[1::2], whole.tenors, whole.rates[1::2])
    market = replace(MARKET, curves={**MARKET.curves, "EUR-EURIBOR-6M": gappy})
    held = [swap for swap in BOOK if (swap.product, swap.currency) == ("OIS", "EUR")]
    new = [swap for swap in BOOK if swap.product == "IRS"]
    simulation = Simulation(market, TODAY, SETTINGS)
    after = simulation.after(simulation.profile(held), new, held=lambda: held)
    assert simulation.margins(after) == in_full(held + new, market)


def test_without_history_there_is_no_margin_to_check_against():
    simulation = Simulation(Market(curves={"EUR-ESTR": flat(2)}), TODAY)
    profile = simulation.profile([trade(leg("2026-01-05", "2027-01-05", rate="0.02"))])
    with pytest.raises(PricingFaults, match="too short for a margin"):
        simulation.margins(profile)


def test_margins_are_added_up_in_euros():
    simulation = Simulation(Market(fx={"USD": series({"2026-03-13": 1.25})}), TODAY)
    assert simulation.in_fund_currency({"EUR": Decimal(10), "USD": Decimal(100)}) == 10 + 80
    with pytest.raises(PricingFaults, match="no exchange rate for GBP"):
        simulation.in_fund_currency({"GBP": Decimal(1)})
