"""Bid against close, on real threads and whichever database is in use."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from datetime import timedelta

import pytest
from django.db import connection, connections
from django.utils import timezone

from auctions.bids import batches, intake, placement, storage
from auctions.bids.tickets import Ticket
from auctions.models import Auction, Bid
from closeout.workflows import close
from journal import entries
from journal.locks import change, locked
from journal.models import Entry
from journal.refusals import Refusal
from tests.servers import eventually
from tests.world import WINDOW, uuid_of


def together(*works):
    start = threading.Barrier(len(works))

    def run(work):
        start.wait()
        try:
            return work()
        except Refusal as refusal:
            return refusal.code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(works)) as pool:
        return list(pool.map(run, works))


def bidder(trader, auction, price, key=""):
    role, now = trader.role, timezone.now()
    return lambda: placement.place_bid(
        role, auction.id, Ticket(price=price, confirm=True), now, key
    )


def closer(auction):
    later = timezone.now() + timedelta(0, 2 * WINDOW)
    Auction.objects.update(beat_at=later)
    return lambda: close.close_auction(auction.id, later)


def counted(auction):
    return sorted(bid["price"] for bid in Auction.objects.get(id=auction.id).record["bids"])


@pytest.fixture
def auction(shared_world):
    return Auction.objects.get(id=uuid_of(shared_world.announce("dm")))


def test_exactly_the_acknowledged_bids_are_counted_and_the_auction_closes_once(
    shared_world, auction
):
    traders = [shared_world.atl, shared_world.bri, shared_world.cam] * 3
    bids = [bidder(trader, auction, str(price)) for price, trader in enumerate(traders, 1)]
    answers = together(*bids[:5], closer(auction), closer(auction), *bids[5:])
    acknowledged = sorted(answer.content["price"] for answer in answers if isinstance(answer, Bid))
    assert counted(auction) == acknowledged
    assert len(acknowledged) + answers.count("missed") == len(bids)
    assert Entry.objects.filter(action="auction.closed").count() == 1


@pytest.mark.parametrize("lock", [True, False], ids=["with the lock", "control: without it"])
def test_a_close_cannot_slip_between_the_check_of_a_bid_and_its_storing(
    shared_world, auction, monkeypatch, lock
):
    checked, closed, closing = threading.Event(), threading.Event(), closer(auction)
    require_confirmed = storage.require_confirmed

    def linger(*arguments):
        checked.set()
        closed.wait(0.5 if lock else 30)
        return require_confirmed(*arguments)

    def close():
        checked.wait(30)
        closing()
        closed.set()

    monkeypatch.setattr(storage, "require_confirmed", linger)
    if not lock:
        monkeypatch.setattr(batches, "change", nullcontext)
        monkeypatch.setattr(batches, "locked", lambda *_: auction)
        monkeypatch.setattr(entries, "write", lambda *_, **__: None)
    acknowledged, _ = together(bidder(shared_world.atl, auction, "7"), close)
    assert isinstance(acknowledged, Bid)
    assert counted(auction) == (["7.00"] if lock else [])


def test_retries_that_overlap_store_one_bid(shared_world, auction):
    answers = together(*[bidder(shared_world.atl, auction, "7", "key") for _ in range(6)])
    assert {bid.receipt for bid in answers} == {Bid.objects.get().receipt}


def test_bids_that_share_a_transaction_each_get_their_own_answer(
    shared_world, auction, monkeypatch
):
    sizes, store = [], batches.store

    def after_all_have_come(locked, batch, beats):
        sizes.append(len(batch))
        eventually(lambda: sum(sizes) + len(intake._lines[auction.id]) == 4)
        store(locked, batch, beats)

    monkeypatch.setattr(batches, "store", after_all_have_come)
    people = (shared_world.atl, shared_world.eld, shared_world.bri, shared_world.cam)
    answers = together(*(bidder(each, auction, str(n)) for n, each in enumerate(people, 1)))
    told = [each if isinstance(each, str) else each.signed["price"] for each in answers]
    assert told == ["1.00", "not_found", "3.00", "4.00"] and len(sizes) <= 2
    seqs = Entry.objects.order_by("id").values_list("seq", flat=True)
    assert list(seqs) == list(range(1, len(seqs) + 1))


def test_a_bid_that_waits_holds_no_connection(shared_world, auction, monkeypatch):
    held, own, store = [], connections["default"], batches.store

    def noting(*arguments):
        held.append(own.connection)
        store(*arguments)

    monkeypatch.setattr(batches, "store", noting)
    assert isinstance(bidder(shared_world.atl, auction, "7")(), Bid) and held == [None]


def test_a_bid_placed_inside_a_change_stands_or_falls_with_it(shared_world, auction):
    with pytest.raises(ZeroDivisionError), change():
        locked(auction)
        assert bidder(shared_world.atl, auction, "7")() == Bid.objects.get()
        raise ZeroDivisionError
    assert not Bid.objects.exists()
