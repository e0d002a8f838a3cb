"""A currency that is sold in lots, and repeats of what is left."""

from tests.auctions.sales import IN_UNITS, faults, lines, notices, result, summary, waterfall
from tests.world import quote, refusal

WHY = {"reason": "Because"}
SHORT = {"code": "S", "lot": "short", "mid_market_value": "40m"}
LONG = {"code": "L", "lot": "long", "mid_market_value": "60m"}


def loss(world):
    """The settled value is 200m and the collateral 30m."""
    found = waterfall(world)
    return float(found["losses"]["IRS"]) / 1e6, found["provisional"]


def steps(world):
    return world.operator.page(f"/control/{world.default}")


def trade(world, **given):
    item = {"kind": "independent_trade", "group": "IRS", "currency": "EUR", **given}
    return world.operator.post(f"{world.default}items/", item)


def test_lots_are_on_offer_together_and_each_is_carried_until_it_closes(world):
    short = world.announce("dm", **SHORT, rest_value="65m")
    long = world.announce("dm", **LONG, window_seconds=1200)
    assert "lot short is already on offer" in faults(world.propose("dm", **SHORT | {"code": "X"}))
    assert "is already on offer" in faults(world.propose("dm", code="X"))
    assert "only in letter case" in faults(world.propose("dm", code="X", lot="Short"))
    world.atl.bid(short, "39m")
    world.bri.bid(long, "58m")
    world.close()
    assert loss(world) == (170 - 39 - 60, True)
    world.close()
    assert loss(world) == (170 - 39 - 58, True)  # The USD trades are still carried, at 0.
    trade(world, currency="USD", price="0")
    assert loss(world) == (170 - 39 - 58, False)
    assert "name the lot" in faults(world.propose("dm", code="X"))
    assert "lot long was sold in" in faults(world.propose("dm", **LONG | {"code": "X"}))


def test_lots_still_to_come_and_a_cancelled_one_stay_in_the_loss(world):
    trade(world, currency="USD", price="0")
    world.atl.bid(world.announce("dm", **SHORT, rest_value="65m"), "39m")
    world.close()
    assert loss(world) == (170 - 39 - 65, True)
    assert "sell the next lot" in steps(world)

    long = world.announce("dm", **LONG)
    assert "sell the next lot" not in steps(world)
    world.step(f"{long}cancellation/", WHY)
    assert loss(world) == (170 - 39 - 60, True)
    assert "sell the next lot" in steps(world)

    world.wait(1)
    world.bri.bid(world.announce("dm", code="R", lot="rest", mid_market_value="61m"), "59m")
    assert loss(world) == (170 - 39 - 61, True)
    world.close()
    assert loss(world) == (170 - 39 - 59, False)


def test_a_repeat_offers_exactly_what_is_left(world):
    first = world.announce("dm", **IN_UNITS, lot="short")
    world.atl.bid(first, lines=lines((7, "9.5m")))
    world.close()
    assert loss(world) == (170 - 66.5 - 30, True)
    assert "left 3 of the 10 units of lot short" in steps(world)
    again = {"code": "D2", "lot": "short", "mid_market_value": "28m"}
    assert "DM Auction D1 left 3" in faults(world.propose("dm", **again, units=4))
    second = world.announce("dm", **again, units=3)
    world.bri.bid(second, lines=lines((5, "9m")))
    world.close()
    assert result(world.bri, second)["awards"][0]["units"] == 3
    assert loss(world)[0] == 170 - 66.5 - 27


def test_a_currency_is_split_only_if_nothing_of_it_was_sold(world):
    world.announce("dm", **IN_UNITS)
    world.atl.bid(world.announce("dm", **IN_UNITS, code="U", currency="USD"), lines=lines((1, "0")))
    world.close()
    assert "cannot be split" in faults(world.propose("dm", **SHORT, currency="USD"))
    assert world.propose("dm", **SHORT).status_code == 201


def test_an_independent_trade_sells_what_is_left_of_the_lot_that_it_names(world):
    world.atl.bid(world.announce("dm", **IN_UNITS, lot="short"), lines=lines((7, "9.5m")))
    assert refusal(trade(world, lot="short", price="1")) == (409, "on_sale")
    world.close()
    assert "was for a lot other" in faults(trade(world, lot="other", price="1"))
    assert "Name the one that was sold: short" in trade(world, price="1").json()["message"]
    assert "wholly sold" not in notices(world.bri)
    assert trade(world, lot="short", price="25m").status_code == 201
    assert "wholly sold" in notices(world.bri)
    assert loss(world)[0] == 170 - 66.5 - 25
    assert refusal(trade(world, lot="short", price="1")) == (409, "sold")
    assert "outside an auction" in faults(world.propose("dm", code="D2", lot="short", units=3))


def test_the_approver_is_warned_of_the_cap_the_uniform_price_and_a_side_that_is_out(world):
    assert "penalty cap" not in summary(world.propose("dm", currency="USD", code="U"))["Warning"]
    hidden = {"lot": "short", "max_spread": "1m", "sold_side": "B", "pricing": "uniform"}
    proposed = world.propose("dm", **IN_UNITS, **hidden)
    warning = summary(proposed)["Warning"]
    assert "its own penalty cap of EUR 5,000,000.00" in warning
    assert "one low bid for the last unit can set every price" in warning
    assert "the loss on this currency counts as final" in warning
    assert "secret" not in warning
    world.approve(proposed.json())
    world.atl.bid(f"auctions/{proposed.json()['subject']}/", lines=[quote(8, "-9.5m", "9m")])
    world.close()
    warning = summary(world.propose("dm", code="D2", units=2, **hidden))["Warning"]
    assert "Its hidden side is no longer secret: the winners of DM Auction D1" in warning


def test_advice_against_one_lot_stands_against_that_lot_alone(world):
    proposal = world.propose("dm", **SHORT).json()
    against = {"matter": "dm_auction", "stance": "against", "text": "Too long."}
    world.dmc.do(f"{world.default}advice/", against | {"auction": proposal["subject"]})
    world.approver.do(f"proposals/{proposal['id']}/rejection/", WHY)
    assert "Committee" not in summary(world.propose("dm", **LONG))
    assert "advised against" in summary(world.propose("dm", **SHORT | {"code": "S2"}))["Committee"]


def test_a_supposed_price_is_for_all_lots_and_units_of_a_currency(world):
    sale = world.announce("dm", **IN_UNITS, lot="short", rest_value="50m")
    world.atl.bid(sale, lines=lines((7, "9.5m")))
    world.close()
    supposed = world.operator.do(f"{world.default}what-if/", {"prices": {"IRS": {"EUR": "120m"}}})
    assert (supposed["loss"], supposed["loss_before"]) == ("50000000.00", "23500000.00")
    assert "so far went for EUR 66,500,000.00" in world.operator.page(
        f"/control/{world.default}what-if/"
    )


def test_the_repeat_s_form_starts_from_what_is_left(world):
    world.atl.bid(world.announce("dm", **IN_UNITS, pricing="uniform"), lines=lines((7, "9.5m")))
    world.close()
    form = world.operator.page(f"/control/{world.default}dm-auctions/new/?unit=IRS/EUR")
    assert "DM Auction D1 left 3 units." in form
    assert 'name="units" value="3"' in form and '"uniform" selected' in form
