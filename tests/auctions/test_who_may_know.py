"""What bidders learn of a sale in units: on every page, by the API and in their statements."""

import json

from tests.auctions.sales import BAND, IN_UNITS, adopt, everything, lines, page_of, result
from tests.world import quote, uuid_of

ODD = IN_UNITS | {"units": 137, "minimums": {"ATL": 41, "BRI": 53, "CAM": 67}}
VALUE, MARGIN = "1,371,234,567.89", "137,654,321.09"


def test_a_firm_sees_only_its_own_minimum_and_the_units_only_if_they_are_disclosed(world):
    sale = world.announce("dm", **ODD)
    seen = everything(world, world.atl, sale)
    assert "41 units" in seen
    assert [n for n in (53, 67, 137) if f"{n} units" in seen or f": {n}," in seen] == []
    assert world.atl.get(sale)["sale"]["units"] is None
    terms = json.dumps(world.dmc.get(f"{sale}terms/"))
    assert "from 41 to 67 by firm" in terms and "ATL" not in terms

    told = world.announce("dm", **ODD, code="D2", currency="USD", disclose_units=True)
    assert world.atl.get(told)["sale"]["units"] == 137
    world.bri.bid(sale, lines=lines((140, "1")))
    world.close()
    seen = everything(world, world.atl, sale)
    assert "for one unit and rounded" in seen
    assert '"137"' not in seen and ">137<" not in seen


def test_while_units_remain_nothing_shows_the_threshold_or_what_follows_from_it(world):
    adopt(world, **BAND)
    figures = {"mid_market_value": VALUE, "initial_margin": MARGIN}
    first = world.announce("dm", **ODD | figures)
    world.atl.bid(first, lines=lines((41, "11m")))
    world.bri.bid(first, lines=lines((53, "8m")))
    world.cam.bid(first, lines=lines((10, "1m")))
    world.close()
    true = result(world.operator, first)
    assert (true["threshold"], true["classes"]["BRI"]) == ("9004235.38", "partial")

    second = world.announce("dm", code="D2", units=33, mid_market_value="1")
    for auction in (first, second):
        seen = everything(world, world.bri, auction).replace(",", "")
        secrets = ("9004235.38", true["lower"], true["shares"]["BRI"], VALUE, MARGIN)
        assert [each for each in secrets if each.replace(",", "") in seen] == []
    own, rank = result(world.bri, first), world.bri.get(f"{world.default}contribution/")
    assert (own["withheld"], own["classification"], own["share"]) == (True, None, None)
    assert (rank["groups"][0]["ratios"]["junior"], rank["unclassified"]) == ("0", ["D1"])
    assert result(world.cam, first)["classification"] == "missing"  # It needs no threshold.

    world.bri.bid(second, lines=lines((33, "1")))
    world.close()
    own, rank = result(world.bri, first), world.bri.get(f"{world.default}contribution/")
    assert (own["classification"], own["threshold"]) == ("partial", "9004235.38")
    assert (own["mid_market_value"], own["initial_margin"]) == ("1371234567.89", "137654321.09")
    assert rank["groups"][0]["ratios"]["junior"] == own["share"] == true["shares"]["BRI"]
    seen = everything(world, world.bri, first)
    assert "juniorized in part" in seen
    assert seen.count("Its trades are now wholly sold") == 1
    assert "11,000,000" not in seen  # The best bid was above the value, so it is not needed.


def test_only_winners_are_told_which_side_was_sold(world):
    adopt(world, **BAND)
    hidden = {"units": 4, "max_spread": "1m", "sold_side": "B", "minimums": {}}
    sale = world.announce("dm", **IN_UNITS | hidden | {"mid_market_value": "40m"})
    assert "portfolio B" not in everything(world, world.atl, sale)
    assert "portfolio B" not in world.dmc.page(f"/admin/auctions/auction/{uuid_of(sale)}/change/")
    world.atl.bid(sale, lines=[quote(4, "-10.5m", "10m")])
    world.bri.bid(sale, lines=[quote(1, "-5.5m", "5m")])
    world.cam.bid(sale, lines=[quote(1, "-5m", "12m")])  # Too wide.
    world.close()
    assert "4 units of portfolio B" in world.atl.page(page_of(sale))
    assert result(world.cam, sale)["classification"] == "missing"
    own = result(world.bri, sale)
    assert (own["sold_side"], own["share"]) == (None, "1/2")  # Between 7.5m and 2.5m.
    assert "5,000,000" not in json.dumps(own)
    assert "portfolio B" not in everything(world, world.bri, sale)
