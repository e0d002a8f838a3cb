"""A DM Auction in identical units, from its terms to its result."""

import base64

import pytest

from tests.auctions.sales import (
    IN_UNITS,
    faults,
    lines,
    notices,
    page_of,
    result,
    summary,
    waterfall,
)
from tests.world import quote, refusal, uuid_of


def sold(world, **terms):
    sale = world.announce("dm", **IN_UNITS | terms)
    world.atl.bid(sale, lines=lines((4, "10.5m"), (3, "9.1m")))
    world.bri.bid(sale, lines=lines((2, "9.8m"), (1, "8999999.99")))
    world.cam.bid(sale, lines=lines((2, "9.4m")))
    world.close()
    return sale


def test_each_winner_pays_its_own_price_and_is_judged_by_the_last_unit_of_its_minimum(world):
    sale = sold(world)
    found = result(world.operator, sale)
    assert [tuple(award.values()) for award in found["awards"]] == [
        ("ATL", 4, "10500000.00"),
        ("BRI", 2, "9800000.00"),
        ("CAM", 2, "9400000.00"),
        ("ATL", 2, "9100000.00"),
    ]
    assert found["classes"] == {"ATL": "sufficient", "BRI": "insufficient", "CAM": "missing"}
    assert found["penalties"] == {"CAM": "1666666.67"}  # A third of the capped 5m.
    assert waterfall(world)["losses"] == {"IRS": "71400000.00"}  # 200 - 98.6 - 30.
    assert "6 units. You pay EUR 60,200,000.00 in all." in world.atl.page(page_of(sale))
    assert "had to bid for 3 units, and bid validly for 2" in world.cam.page(page_of(sale))
    assert "EUR 1,666,666.67 for bidding for too few units" in notices(world.cam)


def test_under_a_uniform_price_all_pay_the_lowest_that_won(world):
    sale = sold(world, pricing="uniform")
    assert {award["price"] for award in result(world.operator, sale)["awards"]} == {"9100000.00"}
    assert "6 units. You pay EUR 54,600,000.00 in all." in world.atl.page(page_of(sale))


def test_operators_see_the_demand_curve_and_the_committee_the_lines_without_names(world):
    sale = sold(world)
    curve = world.auditor.get(f"{sale}demand-curve/")
    assert [step["at_or_above"] for step in curve["steps"]] == [4, 6, 8, 11, 12]
    assert (curve["sold"], curve["lowest_accepted"]) == (10, "9100000.00")
    assert "12 units validly bid for" in world.operator.page(f"/control{page_of(sale)}")
    shown = world.dmc.page(f"/admin/auctions/auction/{uuid_of(sale)}/change/")
    assert "pays EUR 9,800,000.00" in shown
    assert "Brigadoon" not in shown and "BRI" not in shown


def test_a_bid_short_of_the_minimum_is_warned_of_with_its_cost(world):
    sale = world.announce("dm", **IN_UNITS, voluntary=["ELD"])
    short = {"lines": lines((1, "9m"))}
    response = world.atl.post(f"{sale}bids/", short)
    assert refusal(response) == (400, "needs_confirmation")
    [warning] = response.json()["warnings"]
    assert "3 units short of the minimum of 4" in warning["message"]
    assert "a penalty of EUR 3,750,000.00" in warning["message"]
    words = world.eld.do(f"{sale}bids/", short)["words"]  # A volunteer has no minimum.
    assert words["text"] == "1 unit. If you win it, you pay EUR 9,000,000.00."


@pytest.mark.parametrize(
    ("bid", "cause"),
    [
        ({"price": "9m"}, "has lines instead"),
        ({"lines": [quote(4, 1, -2)]}, "one-sided"),
        ({"lines": [{"units": 4}]}, "required"),
        ({"lines": lines((4, "USD 9m"))}, "not an amount in EUR"),
        ({"lines": lines((4, "0.0001"))}, "too fine"),
    ],
)
def test_a_bid_of_another_shape_is_refused(world, bid, cause):
    assert cause in faults(world.atl.post(f"{world.announce('dm', **IN_UNITS)}bids/", bid))


def test_a_slipped_sign_in_a_line_is_questioned(world):
    sale = world.announce("dm", **IN_UNITS)
    world.atl.bid(sale, lines=lines((4, "9m")))
    [warning] = world.atl.do(f"{sale}bids/check/", {"lines": lines((4, "-9m"))})["warnings"]
    assert warning["message"].startswith("Check the sign in line 1. You receive EUR 9,000,000.00")


def test_a_program_may_send_lines_for_a_single_unit(world):
    sale = world.announce("dm")
    world.atl.bid(sale, lines=lines((1, "40m"), (2, "41m")))
    assert 'value="41,000,000.00"' in world.atl.page(page_of(sale))
    world.close()
    assert (found := result(world.atl, sale))["won"] and found["price"] == "41000000.00"


def test_the_ticket_a_file_a_draft_and_the_phone_all_take_one_sided_lines(world):
    sale = world.announce("dm", **IN_UNITS)
    typed = {"units": ["3", "1", ""], "price": ["9.5m", "9,250,000", ""], "key": "one"}
    assert world.atl.browser.post(page_of(sale), typed).status_code == 302
    assert world.atl.page(page_of(sale)).count('name="price"') == 3

    file = {"name": "a.csv", "content": base64.b64encode(b"Price;Units\n9,1m;3\n").decode()}
    read = world.bri.do(f"{sale}ladder/", file)["lines"]
    draft = world.bri.do(f"{sale}drafts/", {"lines": read})
    world.coordinator("BRI").do(f"{sale}drafts/{draft['id']}/approval/")

    call = {"member": "CAM", "lines": "3; 9m", "approver": "approver", "reason": "Outage"}
    assert world.operator.browser.post(f"/control{page_of(sale)}phoned/", call).status_code == 302
    proposal = world.operator.get("proposals/")["results"][0]
    assert "You pay EUR 9,000,000.00 a unit" in world.approver.page(
        f"/control/proposals/{proposal['id']}/"
    )
    world.approve(proposal)
    world.close()
    assert [(a["member"], a["units"]) for a in result(world.operator, sale)["awards"]] == [
        *(("ATL", 3), ("ATL", 1), ("BRI", 3), ("CAM", 3))
    ]


@pytest.mark.parametrize(
    ("kind", "terms", "cause"),
    [
        ("dm", {"units": 3, "minimums": {"ATL": 4}}, "4 for ATL is above the 3 for sale"),
        ("dm", {"units": 3, "minimums": {"ELD": 1}}, "ELD has a minimum, but need not bid"),
        ("dm", {"units": 3, "minimums": {"ATL": 0}}, "greater than or equal to 1"),
        ("dm", {"max_spread": "5"}, "both a maximum spread and a sold side"),
        ("dm", {"rest_value": "5"}, "only a named lot"),
        ("hedging", {"minimums": {"ATL": 8}}, "8 for ATL is above the 7 for sale"),
        ("hedging", {"minimums": {"ELD": 1}}, "ELD has a minimum, but is not invited"),
    ],
)
def test_terms_that_cannot_work_are_refused_before_anything_is_stored(world, kind, terms, cause):
    assert cause in faults(world.propose(kind, **terms))
    assert world.operator.get("auctions/")["results"] == []


def test_minimums_are_suggested_by_size_and_the_approver_reads_them(world):
    asked = {"group": "IRS", "currency": "EUR", "units": 12, "multiple": "1.5"}
    route = f"{world.default}suggested-minimums/"
    minimums = world.operator.do(route, asked)["minimums"]
    assert minimums == {"ATL": 6, "BRI": 5, "CAM": 6, "ELD": 1}  # 18, shared 60 : 50 : 60 : 10.
    assert "at least 1" in faults(world.operator.post(route, asked | {"units": 2}))
    proposed = world.propose("dm", units=12, minimums=minimums, mandatory=list(minimums))
    assert summary(proposed)["Minimum of each firm"] == "ATL 6, BRI 5, CAM 6, ELD 1"


def test_a_hedging_auction_holds_each_firm_to_its_own_minimum(world):
    hedge = world.announce("hedging", minimums={"ATL": 5, "BRI": 0, "CAM": 3})
    world.step(f"{hedge}excuses/", {"members": ["CAM"], "reason": "Outage"})
    assert world.atl.get(hedge)["hedging"]["minimum_units"] == 5
    world.atl.bid(hedge, lines=[quote(3, 1, -2)])
    world.close()
    assert result(world.operator, hedge)["failed_units"] == {"ATL": 2}
    assert waterfall(world)["ratios"]["IRS"]["ATL"]["non_bidding"] == "2/5"
