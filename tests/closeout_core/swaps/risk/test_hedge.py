from decimal import Decimal

import pytest

from closeout_core.swaps.eligibility import check
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk import value_book
from closeout_core.swaps.risk.hedge import (
    HedgeLine,
    hedge_choices,
    hedge_effect,
    hedge_line,
    propose_hedge,
    unit_trades,
)
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.samples.currencies import PROFILES
from tests.closeout_core.swaps.cast import TODAY, flat, leg, trade
from tests.closeout_core.swaps.reference import Reference

MARKET = sample_market(TODAY, 3, ["EUR", "USD"])
LINE = {"curve": "EUR-ESTR", "tenor": "10Y", "side": "pay", "notional": "100", "rate_percent": "2"}


@pytest.mark.parametrize("currency", PROFILES)
def test_the_proposal_can_be_cleared_and_takes_away_most_of_the_margin(currency):
    market = sample_market(TODAY, 3, [currency])
    book = sample_book(market, TODAY, 150, 3)
    lines = propose_hedge(book, market, TODAY, currency)
    before, after = hedge_effect(book, market, TODAY, currency, lines)
    assert after.initial_margin < before.initial_margin / 5
    assert not any(check(unit_trades(lines, 4, TODAY), TODAY))


def test_a_single_liquid_swap_is_hedged_by_its_opposite():
    held = hedge_line(MARKET, TODAY, "USD-SOFR", "10Y", "receive", Decimal(250_000_000))
    (line,) = propose_hedge(unit_trades([held], 1, TODAY), MARKET, TODAY, "USD")
    assert (line.tenor, line.side, line.rate_percent) == ("10Y", "pay", held.rate_percent)
    assert line.notional == pytest.approx(held.notional, rel=Decimal("0.002"))


@pytest.mark.parametrize("curve", ["EUR-ESTR", "EUR-EURIBOR-6M", "USD-SOFR"])
def test_a_line_is_at_par_by_quantlib(curve):
    line = hedge_line(MARKET, TODAY, curve, "7Y", "pay", Decimal(10**8))
    with Reference(MARKET, TODAY) as reference:
        # Rounding the rate to 0.00001 % is worth at most 5 a year.
        assert abs(reference.instrument(*unit_trades([line], 1, TODAY)).NPV()) < 35


def test_the_units_add_up_to_the_hedge_and_the_other_side_is_its_mirror():
    lines = [HedgeLine.from_json(LINE | {"notional": "80000000"})]
    (whole,), (part,) = unit_trades(lines, 1, TODAY), unit_trades(lines, 8, TODAY)
    values = value_book([whole, part, part.opposite()], MARKET, TODAY).values
    assert abs(values[0] - 8 * values[1]) < Decimal("0.05") and values[2] == -values[1] != 0
    other = HedgeLine.from_json(lines[0].as_json() | {"side": "receive"})
    assert unit_trades([other], 8, TODAY) == [part.opposite()]


def test_choices_keep_to_the_terms_that_can_be_cleared():
    choices = hedge_choices(sample_market(TODAY, 0, ["CZK"]), TODAY, "CZK")
    assert {curve: tenors[-1] for curve, tenors in choices.items()} == {"CZK-PRIBOR-6M": "15Y"}


def test_a_book_with_no_risk_needs_no_hedge():
    book = sample_book(MARKET, TODAY, 10)
    assert propose_hedge([*book, *(t.opposite() for t in book)], MARKET, TODAY, "EUR") == []
    assert propose_hedge(book, MARKET, TODAY, "GBP") == []


def test_a_hedge_needs_history_and_its_own_currency():
    book = [trade(leg("2026-01-15", "2030-01-15", rate="0.02"))]
    with pytest.raises(PricingFaults, match="fitted to the history of EUR-ESTR"):
        propose_hedge(book, Market(curves={"EUR-ESTR": flat(2)}), TODAY, "EUR")
    with pytest.raises(PricingFaults, match="does not hedge a book in USD"):
        hedge_effect(book, MARKET, TODAY, "USD", [HedgeLine.from_json(LINE)])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"curve": "EUR-PIBOR"}, "not known"),
        ({"tenor": "1T"}, "from 1M to 60Y"),
        ({"side": "buy"}, "pay or receive"),
        ({"notional": "-5"}, "the notional"),
        ({"notional": "much"}, "must be numbers"),
        ({"rate_percent": "NaN"}, "cannot be meant"),
    ],
)
def test_a_badly_edited_line_is_refused(change, reason):
    with pytest.raises(ValueError, match=reason):
        HedgeLine.from_json(LINE | change)
