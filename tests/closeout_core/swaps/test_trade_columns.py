import json
import zlib
from datetime import date
from decimal import Decimal

import pytest

from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.storage import trades_to_json
from closeout_core.swaps.trade import Fee, Product, Trade, Unsupported
from closeout_core.swaps.trade_columns import pack_parts, pack_trades, unpack_ids, unpack_trades
from tests.books import trades as small_book

DAY = date(2026, 3, 16)


@pytest.fixture(scope="module")
def book():
    first, *rest = sample_book(sample_market(DAY), DAY, 200)
    alike = [
        first._replace(id=text, legs=(first.legs[0]._replace(notional=Decimal(text)),))
        for text in ("5", "5.00")
    ]
    odd = Trade("a\nb", Product.OTHER, "", (), unsupported=(Unsupported("cap", "a cap"),))
    return [first._replace(fees=(Fee(DAY, Decimal("-1.50"), "EUR"),)), *rest, *alike, odd]


@pytest.mark.parametrize("which", [slice(None), slice(0), slice(-1, None)])
def test_trades_come_back_as_they_were_to_the_last_decimal(book, which):
    blob = pack_trades(book[which])
    assert repr(unpack_trades(blob)) == repr(book[which])
    assert unpack_ids(blob) == [trade.id for trade in book[which]]


def test_a_list_of_trades_as_the_first_release_stored_it_is_still_read(book):
    blob = zlib.compress(json.dumps(trades_to_json(book)).encode())
    assert unpack_trades(blob) == book
    assert unpack_ids(blob) == [trade.id for trade in book]


def test_parts_picked_from_packed_trades_are_those_trades():
    book = [*small_book(), small_book()[0]._replace(id="ONE-LEG", legs=small_book()[0].legs[:1])]
    parts = [[0, 3, len(book) - 1], [1], list(range(4, len(book) - 1))]
    blobs = pack_parts(pack_trades(book), parts)
    assert list(map(unpack_trades, blobs)) == [[book[place] for place in own] for own in parts]
