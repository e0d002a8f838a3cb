from datetime import timedelta
from uuid import UUID

import pytest
from django.db import OperationalError
from django.utils import timezone

from auctions.bids import placement
from auctions.bids.tickets import Ticket
from auctions.models import Bid
from journal.models import Entry
from journal.refusals import Refusal
from tests.world import WINDOW, quote, refusal, uuid_of


@pytest.fixture
def sale(world):
    return world.announce("dm")


def warnings(response):
    assert refusal(response) == (400, "needs_confirmation")
    return [warning["code"] for warning in response.json()["warnings"]]


@pytest.mark.parametrize(
    ("typed", "read", "words"),
    [
        ("1.250.000,00", "1250000.00", "You pay EUR 1,250,000.00"),
        ("1,250,000.00", "1250000.00", "You pay EUR 1,250,000.00"),
        ("-1.25m", "-1250000.00", "You receive EUR 1,250,000.00"),
        ("(1,250,000)", "-1250000.00", "You receive EUR 1,250,000.00"),
        ("999999999999999.99", "999999999999999.99", "You pay EUR 999,999,999,999,999.99"),
    ],
)
def test_a_typed_price_is_read_rightly_and_said_in_words(world, sale, typed, read, words):
    receipt = world.atl.bid(sale, typed)
    assert (receipt["price"], receipt["words"]["text"]) == (read, f"{words} if you win.")
    assert world.atl.get(f"{sale}bids/{receipt['id']}/")["price"] == read


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ({"price": "1.250"}, "price"),
        ({"price": 1250000.1}, "price"),
        ({"price": "0.001"}, "price"),
        ({"price": "NaN"}, "price"),
        ({"price": "\ud800"}, "price"),
        ({}, "price"),
        ({"lines": [quote(1, 1, -1)]}, "lines"),
        ({"price": "1", "withdrawn": True}, "price"),
        ({"price": "1", "confirm": "no"}, "confirm"),
        ({"price": "1", "prize": "2"}, "prize"),
        ('{"price": "1", "price": "2"}', "price"),
        ('{"price": ', "line 1, column 11"),
        (b"\xff\xfe", ""),
        ("[]", ""),
    ],
)
def test_a_bad_bid_names_its_place_and_stores_nothing(world, sale, body, place):
    response = world.atl.post(f"{sale}bids/", body)
    assert refusal(response) == (400, "bad_input")
    assert [fault["place"] for fault in response.json()["faults"]] == [place]
    assert not Bid.objects.exists()


def test_a_replacement_takes_the_new_time_and_every_version_is_kept(world, sale):
    world.atl.bid(sale, "40m")
    world.wait(1)
    world.bri.bid(sale, "45m")
    world.wait(1)
    world.atl.bid(sale, "45m")
    own = world.atl.get(f"{sale}bids/")["results"]
    assert [(bid["price"], bid["standing"]) for bid in own] == [
        ("40000000.00", False),
        ("45000000.00", True),
    ]
    world.close()
    assert world.operator.get(f"{sale}result/")["result"]["winner"] == "BRI"


def test_withdrawing_a_mandatory_bid_is_questioned_and_leaves_the_firm_missing(world, sale):
    nothing_yet = world.atl.post(f"{sale}bids/", {"withdrawn": True, "confirm": True})
    assert refusal(nothing_yet) == (409, "nothing_to_withdraw")
    world.atl.bid(sale, "40m")
    assert warnings(world.atl.post(f"{sale}bids/", {"withdrawn": True})) == ["mandatory_withdrawn"]
    world.atl.bid(sale, withdrawn=True)
    world.close()
    assert world.atl.get(f"{sale}result/")["result"]["classification"] == "missing"


def test_the_same_key_and_body_give_the_same_receipt_even_after_the_close(world, sale):
    def send(price, trader=world.atl):
        return trader.post(f"{sale}bids/", {"price": price}, **{"Idempotency-Key": "k1"})

    first = send("40m")
    assert send("41m", world.bri).json()["id"] != first.json()["id"]
    assert refusal(send("41m")) == (409, "key_reused")
    world.close()
    assert (send("40m").status_code, send("40m").json()) == (201, first.json())
    assert Bid.objects.filter(member__code="ATL").count() == 1


def test_a_late_bid_is_refused_with_no_worker_running(world, sale):
    world.wait(WINDOW - 0.000001, worker=False)
    world.atl.bid(sale, "40m")
    world.wait(0.000001, worker=False)
    assert refusal(world.bri.post(f"{sale}bids/", {"price": "41m"})) == (409, "closed")
    assert world.bri.get(sale)["status"] == "closing"


def test_an_early_bid_is_refused(world):
    sale = world.announce("dm", opens_at=(timezone.now() + timedelta(hours=1)).isoformat())
    assert refusal(world.atl.post(f"{sale}bids/", {"price": "1"})) == (409, "not_open")
    world.wait(3600, worker=False)
    assert world.atl.post(f"{sale}bids/", {"price": "1"}).status_code == 201


def place_late(world, sale, arrived):
    return placement.place_bid(world.atl.role, UUID(uuid_of(sale)), Ticket(price="40m"), arrived)


def test_a_bid_that_waited_inside_the_server_counts(world, sale):
    arrived = timezone.now()
    world.wait(WINDOW + 1)
    place_late(world, sale, arrived)
    world.wait(5)
    assert world.operator.get(f"{sale}result/")["result"]["winner"] == "ATL"


def test_an_on_time_bid_that_misses_the_close_is_our_fault_and_raises_an_alert(world, sale):
    arrived = timezone.now()
    world.close()
    with pytest.raises(Refusal, match="our fault"):
        place_late(world, sale, arrived)
    step = world.operator.get(world.default)["steps"][0]
    assert step["urgent"] and "ATL" in step["text"]
    world.step(f"{sale}excuses/", {"members": ["ATL"], "reason": "Our outage"})
    assert not world.operator.get(world.default)["steps"][0]["urgent"]
    assert "ATL" not in world.operator.get(f"{sale}result/")["result"]["penalties"]


def test_a_database_fault_is_told_to_firm_and_operators_without_the_price(
    world, sale, monkeypatch, caplog
):
    def fail(*_, **__):
        raise OperationalError("Failing row contains (40123456.00)")

    monkeypatch.setattr(Bid.objects, "bulk_create", fail)
    assert refusal(world.atl.post(f"{sale}bids/", {"price": "40123456"})) == (503, "not_stored")
    assert Entry.objects.filter(action="bid.missed").count() == 1
    assert "could not be stored" in caplog.text and "40123456" not in caplog.text


def test_a_bid_and_its_journal_entry_stand_or_fall_together(world, sale, monkeypatch):
    receipt = world.atl.bid(sale, "40m")
    assert UUID(Entry.objects.get(action="bid.placed").detail["receipt"]) == UUID(receipt["id"])
    monkeypatch.setattr(Entry.objects, "bulk_create", lambda *_, **__: 1 / 0)
    assert refusal(world.bri.post(f"{sale}bids/", {"price": "41m"})) == (503, "not_stored")
    assert Bid.objects.count() == 1


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([quote(2, 5000, -25001)], ["invalid_line", "below_minimum"]),
        ([quote(2, 100000, 90000)], ["invalid_line", "below_minimum"]),
        ([quote(2, 1, -2), {"units": 1, "price_a": "1"}], ["invalid_line"]),
        ([quote(2, 5000, -4999)], ["crossed_line"]),
        ([quote(1, 5000, -25000)], ["below_minimum"]),
    ],
)
def test_a_doubtful_quote_is_taken_only_once_confirmed(world, lines, expected):
    auction = world.announce("hedging")
    assert warnings(world.atl.post(f"{auction}bids/", {"lines": lines})) == expected
    checked = world.atl.do(f"{auction}bids/check/", {"lines": lines})
    assert [warning["code"] for warning in checked["warnings"]] == expected
    assert not Bid.objects.exists()
    assert [w["code"] for w in world.atl.bid(auction, lines=lines)["warnings"]] == expected


def test_slips_are_judged_by_the_firms_own_figures_and_never_by_the_houses(world, sale):
    def send(price):
        return world.atl.post(f"{sale}bids/", {"price": price})

    assert send("-900m").status_code == 201  # Far from the Mid-Market Value, which must not show.
    assert warnings(send("900m")) == ["sign_slip"]
    assert warnings(send("-90m")) == ["size_slip"]
    world.atl.do(f"{sale}reference/", {"price": "40m"}, "PUT")
    assert warnings(send("400m")) == ["size_slip"]
    assert send("41m").status_code == 201


def test_a_selected_auction_participant_bids_for_a_firm_and_wins_for_itself(world):
    sale = world.announce("dm")
    world.appoint("ATL", "ELD", "selected_participant")
    for_others = world.bri.post(f"{sale}bids/", {"price": "1", "member": "ATL"})
    assert refusal(for_others) == (403, "not_allowed")
    assert refusal(world.eld.post(f"{sale}bids/", {"price": "1"})) == (403, "not_allowed")
    world.eld.bid(sale, "45m", member="ATL")
    assert world.atl.get(sale)["duties"][0]["has_bid"]
    assert world.atl.get(f"{sale}bids/")["results"] == []
    world.close()
    own, theirs = (t.get(f"{sale}result/")["result"] for t in (world.atl, world.eld))
    assert (own["classification"], own["won"], theirs["won"]) == ("sufficient", False, True)
