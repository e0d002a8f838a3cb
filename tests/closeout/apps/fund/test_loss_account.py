from decimal import Decimal

import pytest

from tests.world import DECLARATION, refusal

PENALTY = {"kind": "penalty_received", "auction": "D1", "member": "CAM"}
WHY = {"reason": "A correction"}


@pytest.fixture
def sold(world):
    """200m - 70m - 30m of collateral is a loss of 100m. CAM does not bid, and pays 5m."""
    sale = world.announce("dm", mid_market_value="70m", initial_margin="8m")
    world.atl.bid(sale, "70m")
    world.bri.bid(sale, "65m")
    world.close()
    return world.operator.do(f"{world.default}items/", PENALTY)


def paid(world):
    payers = world.operator.get(f"{world.default}waterfall/")["payers"]
    return {p["code"]: Decimal(p["paid"]) / 10**6 for p in payers if Decimal(p["paid"])}


def test_the_non_bidder_pays_first_among_the_survivors(world, sold):
    assert paid(world) == {"ICA": 20, "CCP": 25, "CAM": 55}


def test_a_penalty_counts_only_while_it_stands_as_received(world, sold):
    assert "owes no penalty" in world.operator.post(f"{world.default}items/", PENALTY).text
    assert world.operator.get("fund/")["dedicated_amount"] == "25000000.00"
    world.operator.do(f"{world.default}items/{sold['id']}/strike/", WHY)
    assert paid(world) == {"ICA": 20, "CCP": 20, "CAM": 60}
    fund = world.cam.get("fund/")
    assert fund["dedicated_amount"] == "20000000.00"
    assert fund["accounts"][0]["penalties_due"] == "5000000.00"


def test_each_part_of_a_penalty_joins_the_dedicated_amount_as_it_arrives(office, sold):
    world, items = office.world, f"{office.default}items/"
    world.operator.do(f"{items}{sold['id']}/strike/", WHY)
    world.operator.browser.post(
        f"/control/{items}new/penalty_received/", PENALTY | {"amount": "2m"}
    )
    assert (paid(world), office.own()) == ({"ICA": 20, "CCP": 22, "CAM": 58}, (22, 10))
    assert "EUR 3,000,000.00 is due" in world.cam.page(f"/contribution/{world.default_id}/")
    too_much = world.operator.post(items, PENALTY | {"amount": "3000000.01"})
    assert "CAM owes EUR 3,000,000.00" in too_much.text
    assert world.operator.do(items, PENALTY)["item"]["amount"] == "3000000.00"
    assert (paid(world)["CCP"], office.column("penalties_due")) == (25, {})


def test_a_penalty_is_invoiced_at_the_close_and_cancelled_by_an_excuse(office):
    world = office.world
    sale = world.announce("dm")
    world.atl.bid(sale, "50m")
    world.close()
    assert office.column("penalties_due") == {"BRI": 5, "CAM": 5}
    assert "you owe a penalty of EUR 5,000,000.00" in office.told("BRI")
    receipt = world.operator.do(f"{world.default}items/", PENALTY)
    world.step(f"{sale}excuses/", {"members": ["BRI", "CAM"], **WHY})
    world.operator.do(f"{world.default}items/{receipt['id']}/strike/", WHY)
    assert (office.column("penalties_due"), office.own()) == ({}, (20, 10))


def test_members_learn_the_loss_only_from_a_final_published_result(world):
    def share():
        return world.cam.get(f"{world.default}contribution/")["share"]

    world.step(f"{world.default}publication/")
    assert share() is None
    sale = world.announce("dm", mid_market_value="70m", initial_margin="8m")
    assert refusal(world.operator.post(f"{world.default}publication/")) == (409, "still_running")
    world.atl.bid(sale, "70m")
    world.bri.bid(sale, "65m")
    world.close()
    assert share() is None
    trade = {"kind": "independent_trade", "group": "IRS", "currency": "USD", "price": "0"}
    world.operator.do(f"{world.default}items/", trade)
    world.step(f"{world.default}publication/")
    assert (share()["loss"], share()["paid"]) == ("100000000.00", "60000000.00")
    assert "ATL" not in str(share())


def test_only_the_figures_that_were_proposed_can_be_published(world, sold):
    proposal = world.operator.do(f"{world.default}publication/")
    world.operator.do(f"{world.default}items/", {"kind": "cost", "group": "IRS", "amount": "1"})
    assert refusal(world.approve(proposal)) == (409, "out_of_date")


def test_figures_can_be_corrected_but_not_a_rate_that_an_auction_rests_on(world, sold):
    groups = {"IRS": DECLARATION["groups"]["IRS"] | {"collateral": "40m"}}
    step = world.step(
        f"{world.default}amendment/", {"fx": {"USD": "1.25"}, "groups": groups, **WHY}
    )
    assert step["summary"][0] == ["IRS: collateral", "EUR 40,000,000.00 (was EUR 30,000,000.00)"]
    assert paid(world)["CAM"] == 45
    world.announce("dm", code="D2", currency="USD")
    changed = {"fx": {"USD": "1.30"}, "groups": groups, **WHY}
    faults = world.operator.post(f"{world.default}amendment/", changed).json()["faults"]
    assert [fault["place"] for fault in faults] == ["fx.USD"]


def test_a_firm_that_joined_after_the_declaration_can_win(world):
    world.add_firm("NEW")
    trader = world.add("newcomer", "trader", "NEW")
    trader.bid(world.announce("dm", voluntary=["NEW"]), "50m")
    world.close()
    result = world.operator.get(f"{world.default}waterfall/")["result"]
    assert result["dm_auctions"]["D1"]["winner"] == "NEW"


def test_the_remembered_result_never_outlives_a_change(shared_world):
    world = shared_world
    before = Decimal(world.operator.get(world.default)["loss"])
    sale = world.announce("dm", mid_market_value="70m")
    world.atl.bid(sale, "60m")
    carried = Decimal(world.operator.get(world.default)["loss"])
    world.close()
    assert (before, carried, Decimal(world.operator.get(world.default)["loss"])) == (0, 1e8, 1.1e8)


def test_a_non_bidder_is_junior_only_in_the_default_in_which_it_failed(office):
    world = office.world
    sale = world.announce("dm")
    world.atl.bid(sale, "50m"), world.bri.bid(sale, "50m")
    world.close()
    # ELD's 10 and the Dedicated Amount's 20 leave 17, shared 60 : 50 : 60 though CAM did not bid.
    other = office.declare("ELD", loss=47)
    assert office.payers(other) == {"ELD": 10, "CCP": 20, "ATL": 6, "BRI": 5, "CAM": 6}


@pytest.mark.parametrize("item", [{"kind": "cost", "group": "IRS"}, {"kind": "recovery"}])
def test_items_that_add_up_to_more_than_a_case_can_hold_are_refused(world, item):
    item, items = item | {"amount": "600000000000000"}, f"{world.default}items/"
    world.operator.do(items, item)
    refused = world.operator.post(items, item)
    assert refused.status_code == 400 and "more than 15 digits" in refused.text
    assert len(world.operator.get(items)) == 1
