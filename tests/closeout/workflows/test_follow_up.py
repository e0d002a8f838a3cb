"""What follows from a result cannot block it."""

import pytest

from auctions.models import Auction
from closeout.apps.fund.assessments import penalties
from closeout.workflows import close
from journal.models import Event
from tests.world import WINDOW, refusal


@pytest.fixture
def sale(world):
    sale = world.announce("dm")
    world.atl.bid(sale, "40m")
    return sale


def invoices(world):
    return world.bri.page("/notices/").count("Penalty for DM Auction D1")


def test_a_failing_invoice_is_retried_ever_less_often_and_holds_up_publishing(
    world, sale, monkeypatch
):
    tries, seconds = [], 0

    def invoice(auction, now):
        tries.append(seconds)
        raise ZeroDivisionError

    with monkeypatch.context() as patch:
        patch.setattr(penalties, "invoice", invoice)
        world.close()
        for seconds in range(5, 85, 5):  # noqa: B007
            world.wait(5)
    assert sorted(set(tries)) == [0, 5, 10, 20, 40, 80]
    assert world.atl.get(sale)["status"] == "closed" and not invoices(world)
    assert world.atl.get(f"{sale}result/")["result"]["won"]
    assert refusal(world.operator.post(f"{world.default}publication/")) == (409, "still_running")
    assert "are not done" in world.operator.get(world.default)["steps"][0]["text"]

    world.wait(80)
    assert invoices(world) == 1
    assert Event.objects.filter(audience="house", message__type="result").count() == 1
    assert world.operator.post(f"{world.default}publication/").status_code == 201


def test_a_crash_after_the_result_loses_nothing(world, sale, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(close, "follow_up", lambda *_: None)
        world.wait(WINDOW + 3, worker=False)
        close.close_auction(Auction.objects.get().id, close.jobs.clock.now())
    assert Auction.objects.get().is_closed and world.atl.get(sale)["status"] == "closing"
    world.wait(0)
    assert world.atl.get(sale)["status"] == "closed" and invoices(world) == 1
