from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from closeout_core.lots import balancing, rules
from closeout_core.swaps.risk import MarginSettings, hedge, value_book
from closeout_core.swaps.risk.main_moves import gains_in_main_moves
from closeout_core.swaps.samples import sample_book
from tests.books import TODAY, market
from tests.closeout_core.positions.test_reading import read

USUAL = MarginSettings()


def margin(book):
    return value_book(book, market(), TODAY).currencies["EUR"].initial_margin


def dealt(book, count):
    lots = balancing.balance_swaps(book, gains_in_main_moves(book, market(), TODAY, USUAL), count)
    return [[t for t, own in zip(book, lots, strict=True) if own == lot] for lot in range(count)]


@pytest.mark.parametrize("most_bundles", [balancing.MOST_BUNDLES, 100])
def test_lots_have_about_equal_margin_and_need_little_more_than_the_book(monkeypatch, most_bundles):
    monkeypatch.setattr(balancing, "MOST_BUNDLES", most_bundles)
    book = sample_book(market(), TODAY, size=400)
    margins = list(map(margin, dealt(book, 3)))
    assert max(margins) < min(margins) * Decimal("1.15")
    assert sum(margins) < margin(book) * Decimal("1.05")


def test_a_hedge_stays_with_what_it_hedges():
    book = sample_book(market(), TODAY, size=400)
    lines = hedge.propose_hedge(book, market(), TODAY, "EUR", USUAL)
    hedged = book + hedge.unit_trades(lines, 1, TODAY, "H", market().holidays)
    in_turn = [hedged[start::3] for start in range(3)]
    assert sum(map(margin, dealt(hedged, 3))) < min(margin(book), sum(map(margin, in_turn))) / 10


def test_a_swap_and_its_opposite_are_never_parted():
    book = sample_book(market(), TODAY, size=30)
    mirrored = book + [trade.opposite() for trade in book[:10]]
    for lot in dealt(mirrored, 3):
        assert all(trade.opposite() in lot for trade in book[:10] if trade in lot)


def test_the_main_moves_give_the_spread_of_the_margins_own_scenarios():
    book = sample_book(market(), TODAY, size=200)
    spread = np.linalg.norm(gains_in_main_moves(book, market(), TODAY, USUAL).sum(axis=0))
    # The loss that one scenario in six exceeds lies about one standard deviation out.
    sixth = value_book(book, market(), TODAY, MarginSettings(Decimal("0.84"))).currencies["EUR"]
    assert 0.75 < float(sixth.initial_margin) / spread < 1.2


def test_positions_in_one_underlying_stay_together():
    rows = "1,F1,5,0,60,X", "2,O1,-5,0,10,X", "3,F2,5,0,40,", "4,F3,1,0,30,"
    book = read("id,instrument,quantity,value,margin,underlying", *rows, currency="EUR").positions
    assert balancing.balance_positions(book, 2) == [0, 0, 1, 1]


def test_a_band_of_maturities_includes_its_last_day():
    rows = "1,A,1,2027-12-14", "2,B,1,15.12.2027", "3,C,1,2027-11", "4,D,1,"
    book = read("id,instrument,quantity,Expiry", *rows, currency="EUR").positions
    assert rules.boundary("1y", TODAY) == rules.boundary("2027-12-14", TODAY) == date(2027, 12, 14)
    assert [each.about for each in rules.by_maturity(book, [date(2027, 12, 14)])] == [
        "Maturing up to 2027-12-14",
        "Maturing after 2027-12-14",
        "Maturing up to 2027-12-14",
        "With no maturity",
    ]
