"""The hold: what causes it, what it stops, and the three ways on."""

from datetime import timedelta
from uuid import UUID

import pytest
from django.db import OperationalError
from django.utils import timezone

from auctions.bids import batches, beats, intake, missed, storage
from auctions.models import Auction, Bid
from closeout.drills.demo.early_close import close_now
from journal.models import Entry, Event
from members.models import House
from members.notices.models import Mail, Notice
from tests.world import WINDOW, refusal, uuid_of

WHY = {"reason": "An outage"}


@pytest.fixture
def sale(world):
    sale = world.announce("dm")
    world.atl.bid(sale, "-900m")
    return sale


def later(seconds):
    return {"closes_at": (timezone.now() + timedelta(seconds=seconds)).isoformat(), **WHY}


def beat():
    """What a web process does twice a second."""
    intake.in_a_thread(beats.send).result()
    for each in list(beats._waiting.values()):
        each.result()


@pytest.fixture(autouse=True)
def a_process_that_has_just_started(monkeypatch):
    monkeypatch.setattr(beats, "close_old_connections", lambda: None)
    missed._unrecorded.clear()
    beats.stopping.clear()


def outage(world, seconds):
    world.wait(seconds, web=False, worker=False)
    beat()


def status(world, sale):
    return world.atl.get(sale)["status"]


def causes(world, sale):
    return [cause["kind"] for cause in world.operator.get(f"{sale}hold/")["causes"]]


def held(world, sale):
    world.operator.do(f"{sale}hold/", WHY)
    world.close()


def test_a_placeholder_does_not_win_because_the_server_died_before_the_close(world, sale):
    world.wait(WINDOW - 86)
    outage(world, 120)
    world.wait(1)
    assert (status(world, sale), causes(world, sale)) == ("held", ["outage"])
    assert world.operator.get(f"{sale}bids/") == {"sealed": True, "results": []}
    assert refusal(world.operator.call("GET", f"{sale}result/")) == (409, "no_result")
    assert refusal(world.atl.post(f"{sale}bids/", {"price": "11m"})) == (409, "closed")

    world.step(f"{sale}extension/", later(120))
    assert world.atl.get(sale)["duties"][0]["has_bid"]
    world.atl.bid(sale, "11m")
    world.wait(125)
    assert world.operator.get(f"{sale}result/")["result"]["price"] == "11000000.00"
    heard = Event.objects.filter(audience=f"firm{world.atl.role.member_id}")
    assert [each.message["type"] for each in heard][-5:] == [
        *("held", "extended", "bid", "closed", "result")
    ]


@pytest.mark.parametrize(
    ("begins", "lasts", "outcome"),
    [
        (-300, 5, "closed"),
        (-300, 6, "held"),
        (-900, 304, "closed"),  # Only four of its seconds are in the last ten minutes.
        (-900, 306, "held"),
        (-1, 4, "closed"),
        (-1, 6, "held"),
        (1, 60, "closed"),
    ],
)
def test_only_an_outage_of_over_five_seconds_in_the_last_ten_minutes_holds(
    world, begins, lasts, outcome
):
    sale = world.announce("dm", window_seconds=1000)
    world.wait(1000 + begins)
    outage(world, lasts)
    world.wait(1000)
    assert status(world, sale) == outcome


def test_a_worker_that_outlives_every_web_process_waits_and_then_holds(world, sale):
    world.wait(WINDOW - 1)
    world.wait(4, web=False)
    assert status(world, sale) == "closing"
    world.wait(2, web=False)
    assert status(world, sale) == "held"
    outage(world, 30)
    [told] = world.operator.get(f"{sale}hold/")["outages"]
    assert (told["began"], told["ended"]) == ("2026-12-14T09:09:59Z", "2026-12-14T09:10:35Z")


def test_a_lost_worker_is_no_reason(world, sale):
    world.wait(WINDOW + 3600, worker=False)
    world.wait(1)
    assert status(world, sale) == "closed"


def test_the_decision_waits_a_little_for_a_web_process_that_has_fallen_silent(world, sale):
    world.wait(WINDOW - 1)
    beat()
    world.wait(4)
    assert status(world, sale) == "closing"
    world.wait(7)
    assert status(world, sale) == "closed"


def fail_once(world, sale, monkeypatch, body, where=(storage, "_record")):
    def fail(*_):
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(*where, fail)
        patch.setattr(missed, "_record", fail)
        assert refusal(world.bri.post(f"{sale}bids/", body)) == (503, "not_stored")


@pytest.mark.parametrize("where", [(storage, "_record"), (batches, "authenticate_all")])
@pytest.mark.parametrize(("bids_again", "outcome"), [(False, "held"), (True, "closed")])
def test_a_failed_bid_is_kept_until_it_can_be_journalled_and_holds_without_a_later_receipt(
    world, sale, monkeypatch, caplog, where, bids_again, outcome
):
    monkeypatch.setattr(batches, "close_old_connections", lambda: None)
    fail_once(world, sale, monkeypatch, {"price": "40m"}, where)
    assert "was not stored" in caplog.text and causes(world, sale) == []
    beat()
    assert Entry.objects.get(action="bid.missed").detail["member"] == "BRI"
    if bids_again:
        world.bri.bid(sale, "40m")
    world.close()
    assert status(world, sale) == outcome


def test_a_failed_bid_that_was_not_sound_holds_nothing(world, sale, monkeypatch):
    fail_once(world, sale, monkeypatch, {"price": "1", "member": "CAM"}, (batches, "store"))
    beat()
    assert not Entry.objects.filter(action="bid.missed").exists()


def test_one_bids_unexpected_error_fails_that_bid_alone(world, sale, monkeypatch):
    words = storage.in_words
    monkeypatch.setattr(
        storage, "in_words", lambda *given: 1 / 0 if given[2] == "BRI" else words(*given)
    )
    batch = [
        batches.QueuedBid(
            storage.Submission(
                each.role, each.role.firm, storage.Ticket(price="5", confirm=True), timezone.now()
            )
        )
        for each in (world.atl, world.bri, world.cam)
    ]
    batches.answer(UUID(uuid_of(sale)), batch)
    codes = [getattr(each.outcome.exception(), "code", None) for each in batch]
    assert (codes, Bid.objects.count()) == ([None, "not_stored", None], 3)
    assert causes(world, sale) == ["missed"]


@pytest.mark.parametrize(("quorum", "outcome"), [(1, "closed"), (2, "held")])
def test_too_few_bidders_hold_it_and_no_bidder_hears_of_a_quorum(world, quorum, outcome):
    sale = world.announce("dm", quorum=quorum)
    world.atl.bid(sale, "40m")
    world.bri.bid(sale, "41m")
    world.bri.bid(sale, withdrawn=True)
    world.close()
    assert status(world, sale) == outcome
    heard = Event.objects.filter(audience__startswith="firm").values_list("message")
    told = [world.atl.get(sale), world.atl.page(f"/{sale}"), *heard, *Notice.objects.values()]
    assert "quorum" not in str(told).lower()


def test_a_quorum_above_the_number_invited_is_refused(world):
    assert [each["place"] for each in world.propose("dm", quorum=4).json()["faults"]] == ["quorum"]


def test_one_operator_can_ask_and_bidding_goes_on_until_the_close(world, sale):
    world.add("third", "operator", email="third@utopia.example")
    for _ in range(2):
        world.operator.do(f"{sale}hold/", WHY)
    assert Entry.objects.filter(action="auction.hold_asked").count() == 1
    world.bri.bid(sale, "40m")
    assert status(world, sale) == "open"
    world.close()
    assert "Held" in world.atl.page(f"/{sale}") and "An outage" not in world.atl.page(f"/{sale}")
    assert Mail.objects.filter(to="third@utopia.example", subject__endswith="is held").exists()
    step = world.operator.get(world.default)["steps"][0]
    assert step["urgent"] and "operator asked for a hold: An outage" in step["text"]
    assert refusal(world.operator.post(f"{world.default}publication/")) == (409, "still_running")


def test_two_operators_decide_it_as_it_stands(world, sale):
    assert refusal(world.operator.post(f"{sale}decision/", WHY)) == (409, "not_held")
    held(world, sale)
    proposal = world.operator.do(f"{sale}decision/", WHY)
    assert world.operator.post(f"proposals/{proposal['id']}/approval/").status_code == 403
    assert world.approve(proposal).status_code == 200
    assert world.operator.get(f"{sale}result/")["result"]["winner"] == "ATL"
    assert status(world, sale) == "closed"
    world.wait(1)
    assert Notice.objects.filter(kind="result").count() == 3
    report = world.operator.page(f"/control/{world.default}report/")
    assert "Outages and holds" in report and "Decided as it stood" in report


@pytest.mark.parametrize("way_on", ["extension", "cancellation"])
def test_after_thirty_minutes_it_can_only_be_reopened_or_cancelled(world, sale, way_on):
    held(world, sale)
    world.wait(30 * 60 - 4)
    proposal = world.operator.do(f"{sale}decision/", WHY)
    world.wait(1)
    assert refusal(world.approve(proposal)) == (409, "stale")
    assert "Decide as it stands" not in world.approver.page(f"/control/{sale}")
    world.step(f"{sale}{way_on}/", later(60) if way_on == "extension" else WHY)
    assert status(world, sale) == {"extension": "open", "cancellation": "cancelled"}[way_on]


def test_an_extension_proposed_in_time_does_not_reopen_unawares(world, sale):
    proposal = world.operator.do(f"{sale}extension/", later(2 * WINDOW))
    held(world, sale)
    assert refusal(world.approve(proposal)) == (409, "out_of_date")
    assert refusal(world.operator.post(f"{sale}extension/", later(-1))) == (400, "bad_input")


def test_an_auction_that_the_first_release_announced_closes_as_it_would_have(world, sale):
    Auction.objects.update(can_be_held=False)
    assert refusal(world.operator.post(f"{sale}hold/", WHY)) == (409, "no_hold")
    world.wait(WINDOW + 60, web=False)
    assert status(world, sale) == "closed"


def test_the_demos_close_now_always_decides(world, sale):
    House.objects.update(is_drill=True)
    world.operator.do(f"{sale}hold/", WHY)
    outage(world, 60)
    close_now(world.operator.role, Auction.objects.get(), timezone.now())
    world.wait(4, web=False)
    assert status(world, sale) == "closed"


def test_no_beat_vouches_for_a_process_whose_failed_bid_is_not_journalled_yet(
    world, sale, monkeypatch
):
    def no_room(*_):
        raise OperationalError

    def queues():
        return Auction.objects.get().queues

    fail_once(world, sale, monkeypatch, {"price": "40m"})
    with monkeypatch.context() as patch:
        patch.setattr(missed, "_record", no_room)
        beat()
        assert not queues()
    beat()
    assert queues()
