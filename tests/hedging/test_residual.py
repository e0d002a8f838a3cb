import pytest

from tests.closeout.apps.fund.office import Office
from tests.world import quote, refusal

YES, NO = {"accept": True}, {"accept": False}


@pytest.fixture
def auction(world):
    """Of 7 units 4 are sold. BRI fails 1 unit and CAM 2, so they are offered 1 and 2 of the 3."""
    auction = world.announce("hedging")
    world.atl.bid(auction, lines=[quote(3, 90000, -100000)])
    world.bri.bid(auction, lines=[quote(1, 95000, -110000), quote(1, 0, -110000)])
    world.close()
    return auction


def result(world, auction):
    return world.operator.get(f"{auction}result/")["result"]


def test_failed_firms_are_offered_the_rest_at_the_highest_price(world, auction):
    offers = world.operator.get(f"{auction}offers/")["results"]
    assert [(o["member"], o["units"], o["price"]) for o in offers] == [
        ("BRI", 1, "-100000.00"),
        ("CAM", 2, "-100000.00"),
    ]
    assert world.cam.get(f"{auction}offers/")["results"] == offers[1:]
    assert refusal(world.atl.post(f"{auction}offers/1/", YES)) == (404, "not_found")


def test_accepting_cures_and_the_answer_is_final(world, auction):
    assert world.cam.do(f"{auction}offers/1/", YES)["units_taken"] == 2
    assert world.cam.do(f"{auction}offers/1/", YES)["units_taken"] == 2
    assert refusal(world.cam.post(f"{auction}offers/1/", NO)) == (409, "already_answered")
    assert (result(world, auction)["cured"], result(world, auction)["unsold_units"]) == (["CAM"], 1)
    ratios = world.cam.get(f"{world.default}contribution/")["groups"][0]["ratios"]
    assert (ratios["junior"], ratios["senior"]) == ("0", "0")


def test_a_late_answer_is_refused_with_no_worker_running(world, auction):
    world.wait(300, worker=False)
    assert refusal(world.cam.post(f"{auction}offers/1/", YES)) == (409, "expired")


def test_the_second_offer_follows_the_first_and_goes_to_those_not_cured(world, auction):
    def second():
        return world.operator.post(f"{auction}second-offer/", {"price": "-120000"})

    world.bri.do(f"{auction}offers/1/", YES)
    assert refusal(second()) == (409, "no_second_offer")
    world.wait(310)
    assert second().status_code == 204
    assert refusal(second()) == (409, "no_second_offer")
    assert refusal(world.bri.post(f"{auction}offers/2/", YES)) == (404, "not_found")
    taken = world.cam.do(f"{auction}offers/2/", YES)
    assert (taken["units_taken"], taken["price"]) == (2, "-120000.00")
    assert result(world, auction)["unsold_units"] == 0


def test_only_winners_and_firms_with_an_offer_learn_the_hedges_side(world):
    auction = world.announce("hedging", units=2)
    world.atl.bid(auction, lines=[quote(2, 90000, -100000)])
    world.bri.bid(auction, lines=[quote(2, 95000, -110000)])
    world.close()
    told = [
        t.get(f"{auction}result/")["result"]["hedge_side"]
        for t in (world.atl, world.bri, world.cam)
    ]
    assert told == ["B", None, None]


def test_no_offer_can_add_units_to_what_is_traded_away_or_finished(world, auction):
    office = Office(world)
    trade = {"kind": "independent_trade", "group": "IRS", "currency": "EUR", "price": "1"}
    assert refusal(world.operator.post(f"{world.default}items/", trade)) == (409, "on_sale")
    world.wait(310)
    office.sell(loss=0)
    office.realise()
    office.finish()
    late = world.operator.post(f"{auction}second-offer/", {"price": "1"})
    assert refusal(late) == (409, "finished")
