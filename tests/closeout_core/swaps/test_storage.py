import json
from dataclasses import replace
from decimal import Decimal
from math import nan
from random import Random

import numpy as np
import pytest

from closeout_core.swaps.readers import read_trade_files
from closeout_core.swaps.samples import sample_market
from closeout_core.swaps.storage import (
    market_from_json,
    market_to_json,
    trades_from_json,
    trades_to_json,
)
from tests.closeout_core.swaps.cast import TODAY, history, leg, trade
from tests.closeout_core.swaps.risk.books import PRODUCTS, odd_leg, random_book
from tests.shared import SHARED, needs_shared


def stored(data):
    return json.loads(json.dumps(data, allow_nan=False, sort_keys=True))


def test_trades_come_back_as_they_were():
    book = [swap for each in PRODUCTS for swap in random_book(Random(2), TODAY, each, 10)]
    book.append(trade(leg("2026-01-01", "2027-01-01", notional=Decimal("987654321098765.43"))))
    book += [trade(odd_leg(Random(seed))) for seed in range(200)]
    assert repr(trades_from_json(stored(trades_to_json(book)))) == repr(book)


@needs_shared
def test_every_public_trade_comes_back_as_it_was():
    book = read_trade_files((SHARED / "data/fpml").rglob("*.xml")).trades
    assert len(book) > 50
    assert trades_from_json(stored(trades_to_json(book))) == book


def test_what_is_no_trade_is_refused():
    with pytest.raises(ValueError, match="legs"):
        trades_from_json([{"id": "T1", "product": "IRS", "currency": "EUR"}])


def test_a_market_comes_back_to_the_last_bit():
    quotes = {"GBP-SONIA": history("1W 18M", [[1 / 3, nan]])}
    market = replace(sample_market(TODAY), quotes=quotes, holidays={"EUTA": frozenset({TODAY})})
    back = market_from_json(stored(market_to_json(market)))
    assert back.holidays == market.holidays
    for kind in ("curves", "quotes", "fixings", "fx"):
        assert getattr(back, kind).keys() == getattr(market, kind).keys()
        for name, original in getattr(market, kind).items():
            for field in original.__slots__:
                copy = getattr(getattr(back, kind)[name], field)
                np.testing.assert_equal(copy, getattr(original, field))
