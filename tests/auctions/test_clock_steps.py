"""Bids while the database's clock steps. A process's own machine has no say at all."""

from datetime import timedelta
from uuid import UUID

import pytest

from auctions.bids import placement
from auctions.bids.tickets import Ticket
from journal import clock as one_clock
from tests.clocks import Database
from tests.world import WINDOW, refusal, uuid_of


@pytest.fixture
def database(world, monkeypatch):
    database = Database()
    monkeypatch.setattr(one_clock, "current", database.process())
    return database


@pytest.fixture
def sale(world, database):
    sale = world.announce("dm")
    world.wait(60)
    return sale


def price(world, sale):
    world.wait(WINDOW)
    return world.operator.get(f"{sale}result/")["result"]["price"]


@pytest.mark.parametrize("process", ["saw the step", "has not seen it", "started after it"])
@pytest.mark.parametrize(("second", "stands"), [({"price": "90000"}, "90000.00"), ({}, None)])
def test_a_version_sent_after_a_receipt_replaces_it_though_the_clock_steps_back(
    world, sale, database, monkeypatch, process, second, stands
):
    first = world.atl.bid(sale, "900000")
    database.step(-2)
    world.wait(1, worker=process == "saw the step")
    if process == "started after it":
        monkeypatch.setattr(one_clock, "current", database.process())
    last = world.atl.bid(sale, withdrawn=not second, **second)
    assert last["received_at"] >= first["received_at"]
    assert price(world, sale) == stands


def test_it_does_so_too_if_it_then_waits_in_the_server_until_the_clock_is_steady(
    world, sale, database
):
    world.atl.bid(sale, "900000")
    database.step(-2)
    world.wait(1)
    arrived = one_clock.measure()
    world.wait(20)
    ticket = Ticket(price="90000", confirm=True)
    placement.place_bid(world.atl.role, UUID(uuid_of(sale)), ticket, arrived)
    assert price(world, sale) == "90000.00"


def test_a_version_that_only_waited_in_the_server_does_not_undo_a_later_one(world, sale):
    arrived = one_clock.now()
    world.wait(3)
    world.atl.bid(sale, "90000")
    ticket = Ticket(price="900000", confirm=True)
    placement.place_bid(world.atl.role, UUID(uuid_of(sale)), ticket, arrived)
    assert price(world, sale) == "90000.00"


def test_once_a_bid_was_refused_as_late_none_sent_later_is_taken_until_a_reopening(
    world, sale, database
):
    world.operator.do(f"{sale}hold/")
    world.wait(WINDOW - 60 + 1)
    assert refusal(world.atl.post(f"{sale}bids/", {"price": "1"})) == (409, "closed")
    database.step(-3)
    world.wait(1)
    assert refusal(world.bri.post(f"{sale}bids/", {"price": "2"})) == (409, "closed")
    world.wait(20)
    closes_at = (one_clock.now() + timedelta(minutes=1)).isoformat()
    world.step(f"{sale}extension/", {"closes_at": closes_at, "reason": "The clock"})
    world.bri.bid(sale, "3")
    assert price(world, sale) == "3.00"


def test_a_bid_that_was_on_time_still_counts_after_another_was_refused(world, sale):
    arrived = one_clock.now()
    world.wait(WINDOW - 60 + 1)
    assert refusal(world.bri.post(f"{sale}bids/", {"price": "2"})) == (409, "closed")
    placement.place_bid(world.atl.role, UUID(uuid_of(sale)), Ticket(price="1"), arrived)
    assert price(world, sale) == "1.00"
