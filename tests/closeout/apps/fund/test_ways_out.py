"""Independent trades, cash settlement, and finishing a default."""

import pytest

from closeout.apps.committee.models import Decision
from tests.books import load_book
from tests.closeout.apps.fund.office import WHY, millions
from tests.world import DECLARATION, refusal

AGAINST = {"matter": "independent_trade", "stance": "against", "text": "Auction it"}
FIXED = {"terms_fixed": True, "reason": "The market is moving"}


@pytest.fixture
def against(office):
    office.world.dmc.do(f"{office.default}advice/", AGAINST)


def trade(office, price, **more):
    item = {"kind": "independent_trade", "group": "IRS", "currency": "EUR", "price": price}
    return office.operator.post(f"{office.default}items/", item | more)


def test_against_advice_a_trade_must_spare_the_survivors_and_have_fixed_terms(office, against):
    # At 130m the loss is 40m: the defaulter's 20m and the Dedicated Amount.
    assert refusal(trade(office, "129999999.99", **FIXED)) == (409, "reaches_survivors")
    assert [f["place"] for f in trade(office, "130m").json()["faults"]] == ["reason", "terms_fixed"]
    assert (office.payers(), Decision.objects.count()) == ({}, 0)
    assert trade(office, "130m", **FIXED).status_code == 201
    assert "The market is moving" in Decision.objects.get(follows_advice=False).bafin_draft


def test_after_a_failed_auction_only_the_reason_is_needed(office, against):
    office.world.announce("dm")
    assert refusal(trade(office, "1", **WHY)) == (409, "on_sale")
    office.world.close()
    assert trade(office, "1", **WHY).status_code == 201


def test_a_cash_settlement_counts_as_proceeds_whatever_the_advice_on_trades(office, against):
    assert trade(office, "112m", cash_settlement=True).status_code == 201
    assert office.payers() == {"ICA": 20, "CCP": 20, "ATL": 6, "BRI": 5, "CAM": 6, "ELD": 1}
    assert Decision.objects.count() == 0


def test_only_the_groups_own_committee_can_advise_against_its_trades(office):
    equities = office.world.add("equities-dmc", "dmc", "BRI", ["EQD"])
    groups = DECLARATION["groups"] | {"EQD": {"settled_value": {"EUR": "1m"}}}
    office.world.step(f"{office.default}amendment/", {"fx": {"USD": "1"}, "groups": groups, **WHY})
    equities.do(f"{office.default}advice/", AGAINST)
    assert trade(office, "1").status_code == 201
    assert refusal(trade(office, "1", group="EQD")) == (409, "reaches_survivors")


def test_a_part_is_traded_and_the_rest_is_carried_until_it_is_sold(office):
    def loss():
        return millions(office.operator.get(office.default)["loss"])

    world = office.world
    world.announce("dm", mid_market_value="150m")
    world.close()
    part = trade(office, "40m", rest_value="100m").json()
    assert loss() == 200 - 40 - 100 - 30
    world.announce("dm", code="D2", mid_market_value="90m")
    world.close()
    assert loss() == 200 - 40 - 90 - 30
    world.atl.bid(world.announce("dm", code="D3", mid_market_value="90m"), "85m")
    world.close()
    assert loss() == 200 - 40 - 85 - 30
    struck = office.operator.post(f"{office.default}items/{part['id']}/strike/", WHY)
    assert refusal(struck) == refusal(trade(office, "85m")) == (409, "sold")


def test_a_default_is_finished_only_once_all_is_sold_and_realised(office):
    def finish():
        return office.operator.post(f"{office.default}finish/")

    assert refusal(finish()) == (409, "unsold")
    office.sell(loss=5)
    assert refusal(finish()) == (409, "not_realised")
    office.demand(amounts={"ELD": "1m"})
    office.realise()
    assert refusal(office.move("final_release", "ICA")) == (409, "in_default")
    proposal = finish().json()
    assert ["Demands that lapse", "EUR 1,000,000.00"] in proposal["summary"]
    assert refusal(finish()) == (409, "pending")
    assert office.operator.get(f"{office.default}waterfall/")["finished_at"] is None
    assert office.world.approve(proposal).status_code == 200
    assert refusal(finish()) == refusal(trade(office, "1")) == (409, "finished")
    assert office.assessments()["demands"][0]["lapsed"] == "1000000.00"
    assert "EUR 15,000,000.00 released to the estate" in office.move("final_release", "ICA").text


def test_trades_in_the_book_are_unsold_even_if_the_loss_account_does_not_carry_them(office):
    groups = {"IRS": DECLARATION["groups"]["IRS"] | {"awaiting_auction": {}}}
    office.world.step(
        f"{office.default}amendment/", {"fx": {"USD": "1.25"}, "groups": groups, **WHY}
    )
    load_book(office.world, currency="USD")
    office.realise()
    assert (
        "USD trades in IRS are still unsold"
        in office.operator.post(f"{office.default}finish/").text
    )


def test_a_default_is_finished_only_on_the_figures_that_were_proposed(office):
    office.sell(loss=5)
    office.realise()
    proposal = office.operator.do(f"{office.default}finish/")
    assert ["Capped Period", "It ends early, as the fund was not used."] in proposal["summary"]
    office.demand(amounts={"ELD": "1m"})
    assert refusal(office.world.approve(proposal)) == (409, "out_of_date")
