from datetime import timedelta

import pytest
from django.utils import timezone

from auctions import window
from auctions.models import Auction
from closeout.workflows import close
from journal.models import Entry, Event, Job
from tests.world import DECLARATION, WINDOW, refusal, uuid_of

WHY = {"reason": "An outage"}


def later(seconds):
    return (timezone.now() + timedelta(seconds=seconds)).isoformat()


def test_a_window_opens_and_closes_by_itself(world):
    sale, seen = world.announce("dm", opens_at=later(60)), []
    for seconds in (59, 1, WINDOW, window.DRAIN.seconds):
        world.wait(seconds)
        seen.append(world.atl.get(sale)["status"])
    assert seen == ["scheduled", "open", "closing", "closed"]


def test_the_rules_decide_a_dm_auction(world):
    sale = world.announce("dm", mid_market_value="50m", initial_margin="8m", voluntary=["ELD"])
    world.atl.bid(sale, "38m")
    world.bri.bid(sale, "37999999.99")
    world.eld.bid(sale, "46m")
    world.close()
    result = world.operator.get(f"{sale}result/")["result"]
    assert (result["winner"], result["threshold"]) == ("ELD", "38000000.00")
    assert result["classes"] == {"ATL": "sufficient", "BRI": "insufficient", "CAM": "missing"}
    assert {code: float(amount) for code, amount in result["penalties"].items()} == {"CAM": 5e6}


def test_closing_twice_changes_nothing(world):
    auction = world.announce("hedging")
    world.atl.bid(auction, lines=[{"units": 2, "price_a": "1", "price_b": "-2"}])
    world.close()

    def state():
        return [list(model.objects.values()) for model in (Auction, Entry, Event, Job)]

    before = state()
    close.close_auction(uuid_of(auction), timezone.now() + timedelta(seconds=9))
    window.open_auction(uuid_of(auction), timezone.now())
    assert state() == before


def test_an_extension_outlives_the_old_deadline(world):
    sale = world.announce("dm")
    world.step(f"{sale}extension/", {"closes_at": later(2 * WINDOW), **WHY})
    world.close()
    world.atl.bid(sale, "40m")
    world.close()
    assert world.operator.get(f"{sale}result/")["result"]["winner"] == "ATL"


def test_a_window_cannot_be_shortened_nor_reopened(world):
    sale = world.announce("dm")
    shorter = world.operator.post(f"{sale}extension/", {"closes_at": later(5), **WHY})
    assert refusal(shorter) == (400, "bad_input")
    pending = [
        world.operator.do(f"{sale}extension/", {"closes_at": later(2 * WINDOW), **WHY}),
        world.operator.do(f"{sale}cancellation/", WHY),
    ]
    world.wait(WINDOW, worker=False)
    assert [refusal(world.approve(p)) for p in pending] == [(409, "not_running")] * 2


def test_a_cancelled_auction_is_never_opened_and_counts_for_nothing(world):
    sale = world.announce("dm")
    world.atl.bid(sale, "40m")
    world.step(f"{sale}cancellation/", WHY)
    assert refusal(world.bri.post(f"{sale}bids/", {"price": "1"})) == (409, "cancelled")
    world.close()
    assert world.operator.get(f"{sale}bids/") == {"sealed": True, "results": []}
    assert world.operator.get(f"{world.default}case/")["dm_auctions"] == []
    assert world.propose("dm", code="D2").status_code == 201


@pytest.mark.parametrize("how", ["excused", "defaults"])
def test_a_firm_that_drops_out_is_left_out_with_its_bid(world, how):
    sale = world.announce("dm")
    world.atl.bid(sale, "49m")
    world.bri.bid(sale, "45m")
    if how == "excused":
        world.step(f"{sale}excuses/", {"members": ["ATL"], **WHY})
    else:
        world.step("defaults/", DECLARATION | {"member": "ATL"})
    assert world.atl.post(f"{sale}bids/", {"price": "50m"}).status_code in (404, 409)
    world.close()
    result = world.operator.get(f"{sale}result/")["result"]
    assert (result["winner"], list(result["classes"])) == ("BRI", ["BRI", "CAM"])
    assert [bid["standing"] for bid in world.operator.get(f"{sale}bids/")["results"]] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("kind", "terms", "place"),
    [
        ("hedging", {"minimum_units": 8}, "minimum_units"),
        ("hedging", {"invited": ["ICA"]}, "invited"),
        ("hedging", {"invited": ["XYZ"]}, "invited"),
        ("hedging", {"max_spread": "0.001"}, "max_spread"),
        ("dm", {"currency": "GBP"}, "currency"),
        ("dm", {"group": "EQD"}, "group"),
        ("dm", {"voluntary": ["ATL"]}, "voluntary"),
        ("dm", {"opens_at": "2026-01-01T00:00:00Z"}, "opens_at"),
        ("dm", {"opens_at": "2027-01-01T00:00:00"}, "opens_at"),
        ("dm", {"files": [{"name": "../x", "content": ""}]}, "files[0].name"),
    ],
)
def test_bad_terms_are_refused_whole(world, kind, terms, place):
    assert [fault["place"] for fault in world.propose(kind, **terms).json()["faults"]] == [place]
    assert not Auction.objects.exists()


def test_a_unit_is_offered_again_only_if_nobody_bid(world):
    world.announce("dm")
    assert "already on offer" in world.propose("dm", code="D2").json()["message"]
    world.close()
    world.atl.bid(world.announce("dm", code="D2"), "40m")
    world.close()
    assert "was sold in" in world.propose("dm", code="D3").json()["message"]


def test_the_portfolio_file_comes_back_as_it_went_in_and_the_download_is_seen(world):
    sale = world.announce("dm", files=[{"name": 'ü "1".html', "content": "YWJj"}])
    [file] = world.atl.get(sale)["files"]
    assert file["sha256"] == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
    response = world.atl.call("GET", f"{sale}files/{file['id']}/")
    assert (response.content, response["Content-Type"]) == (b"abc", "application/octet-stream")
    participants = world.operator.get(f"{sale}participation/")["participants"]
    assert [firm["member"] for firm in participants if firm["downloaded"]] == ["ATL"]
