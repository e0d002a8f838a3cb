"""A batch whose connection is lost is stored on a new one, unless that could store a bid twice."""

import pytest
from django.db import OperationalError, connection

from auctions.bids import batches, missed
from auctions.models import Bid
from journal import chain
from tests.world import refusal


@pytest.mark.parametrize(
    ("step", "key", "stored"),
    [
        ((batches, "store"), "", True),
        ((chain, "append"), "k", True),
        ((chain, "append"), "", False),
    ],
)
def test_a_bid_outlives_its_connection(shared_world, monkeypatch, step, key, stored):
    sale, real = shared_world.announce("dm"), getattr(*step)

    def lose_it(*_):
        monkeypatch.setattr(*step, real)
        connection.connection.close()
        raise OperationalError

    monkeypatch.setattr(missed, "keep", lambda *_: None)
    monkeypatch.setattr(*step, lose_it)
    headers = {"Idempotency-Key": key} if key else {}
    answer = shared_world.atl.post(f"{sale}bids/", {"price": "1m", "confirm": True}, **headers)
    assert answer.status_code == 201 if stored else refusal(answer) == (503, "not_stored")
    assert Bid.objects.count() == stored
