import csv
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from math import exp, nan

import numpy as np
import pytest

from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files import read_market
from closeout_core.swaps.risk import MarginSettings, value_book
from tests.closeout_core.swaps.cast import EURIBOR_6M, TODAY, day, history, leg, trade
from tests.shared import SHARED, needs_shared

# We are owed 10 million in exactly one year, and today's rate is nothing.
CLAIM = trade(leg("2026-01-01", "2027-03-16", "1T", known_amount=Decimal(10**7)))


def loss(per_cent):
    return Decimal(f"{1e7 * (1 - exp(-per_cent / 100)):.2f}")


def moving(moves):
    """A market whose one rate made these daily moves."""
    levels = np.append(0, np.cumsum(moves))
    return Market(curves={"EUR-ESTR": history("1Y", (levels - levels[-1])[:, None])})


def margin(market, book=(CLAIM,), **settings):
    return value_book(book, market, TODAY, MarginSettings(**settings)).currencies["EUR"].margin


def test_by_default_it_is_the_fifth_worst_of_a_thousand_five_row_changes():
    moves = np.zeros(1100)
    moves[[95, 96, 700]] = 3, 0.5, 0.25  # the first is one row too old; the second is seen once
    found = margin(moving(moves))
    assert [each.loss for each in found.look_back.worst] == [loss(0.5), *[loss(0.25)] * 4]
    assert (found.amount, found.look_back.scenarios) == (loss(0.25), 1000)
    assert found.look_back.last == TODAY


@pytest.mark.parametrize(("count", "rank"), [(1, 1), (200, 1), (201, 2), (600, 3)])
def test_a_short_history_gives_a_rank_of_its_own(count, rank):
    found = margin(moving(np.arange(1, count + 1) / 1000), horizon=1)
    assert found.amount == loss((count + 1 - rank) / 1000)


def test_it_is_never_negative():
    assert margin(moving([-0.1] * 20)).amount == 0


def test_with_no_history_it_is_unknown_rather_than_nothing():
    found = value_book([CLAIM], moving([0.1] * 4), TODAY)
    assert found.currencies["EUR"].initial_margin is None
    assert found.notes == ["the history of EUR-ESTR is too short for a margin"]


def test_a_stress_period_is_a_floor():
    market = moving([0, 2, 0, 0, 0, 0, 0, 0, 0.01, 0.5])  # from 2 to 16 March
    wild, calm = (day("2026-03-02"), day("2026-03-05")), (day("2026-03-05"), day("2026-03-10"))
    recent = {"horizon": 1, "look_back": 3}
    assert margin(market, **recent, stress_periods=(calm,)).amount == loss(0.5)
    stressed = margin(market, **recent, stress_periods=(calm, wild))
    assert (stressed.amount, stressed.stress.scenarios) == (loss(2), 6)
    assert stressed.stress.worst == ((day("2026-03-03"), day("2026-03-04"), loss(2)),)
    with pytest.raises(PricingFaults, match="no history covers the stress period 2008-09-01"):
        margin(market, stress_periods=((day("2008-09-01"), day("2008-12-31")),))


def test_curves_move_together_on_the_days_that_they_share():
    forward = history("1Y", [[1], [2], [3], [4]])
    forward = replace(forward, dates=forward.dates[[0, 2, 3]], rates=forward.rates[[0, 2, 3]])
    market = Market(curves={**moving([0, 0, 0]).curves, "EUR-EURIBOR-6M": forward})
    book = [trade(leg("2026-09-16", "2027-03-16", "6M", floating=EURIBOR_6M, pay=True))]
    tail = margin(market, book, horizon=1).look_back
    expected = 1e7 * (exp(0.06 * 181 / 365) - exp(0.04 * 181 / 365))
    assert tail.worst == ((day("2026-03-11"), day("2026-03-13"), Decimal(f"{expected:.2f}")),)


def test_an_empty_cell_moves_like_its_neighbours():
    curve = history("6M 1Y 2Y", [[1, nan, 4], [1.3, 0, 4.3]])
    assert margin(Market(curves={"EUR-ESTR": curve}), horizon=1).amount == loss(0.3)


def test_rows_after_the_as_of_date_are_not_looked_at():
    curve = history("1Y", [[-0.1], [0], [9]], last=day("2026-03-17"))
    assert margin(Market(curves={"EUR-ESTR": curve}), horizon=1).amount == loss(0.1)


@pytest.mark.parametrize(
    "settings",
    [
        {"confidence": Decimal("99.5")},
        {"confidence": Decimal("NaN")},
        {"horizon": 0},
        {"look_back": 0},
        {"stress_periods": ((TODAY, TODAY),)},
    ],
)
def test_settings_out_of_range_are_refused(settings):
    with pytest.raises(ValueError, match=r"^the "):
        MarginSettings(**settings)


def test_settings_survive_json():
    settings = MarginSettings(Decimal("0.99"), 2, 750, ((day("2008-09-01"), day("2009-03-01")),))
    assert MarginSettings.from_json(settings.as_json()) == settings


@needs_shared
def test_the_ecbs_curves_of_2008_give_the_margin_of_their_one_year_column():
    source = SHARED / "data/curves/ecb_aaa_spot_32tenors_2007_2009.csv"
    market = read_market([("curves/EUR-ESTR.csv", source.read_bytes())]).market
    with source.open() as file:
        rows = list(csv.DictReader(file))
    rates = np.array([float(row["1Y"]) for row in rows]) / 100
    as_of = day(rows[-1]["date"])
    claim = CLAIM.legs[0]._replace(effective=as_of, termination=as_of + timedelta(365))
    found = value_book([trade(claim)], market, as_of).currencies["EUR"]
    rise = np.sort(rates[5:] - rates[:-5])[-4]  # 0.5 % of 650 is 3.25
    assert found.margin.look_back.scenarios == 650
    assert float(found.initial_margin) == round(1e7 * exp(-rates[-1]) * (1 - exp(-rise)), 2)
