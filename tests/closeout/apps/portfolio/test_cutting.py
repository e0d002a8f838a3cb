from collections import Counter
from datetime import date
from decimal import Decimal

import pytest

from closeout.apps.portfolio.models import Batch
from tests.books import OWN_FUTURES, cut, load_book, load_positions, run_task, trades
from tests.closeout.apps.portfolio.desk import (
    BASE,
    EUR,
    fetched,
    loss,
    lots,
    portfolio,
    try_to_cut,
    try_to_sell,
)
from tests.closeout.apps.portfolio.test_portfolio import SALE, offer_hedge, offer_unit, risk_of
from tests.world import quote, refusal


def contents(world):
    """By lot, the rows of its batches' files."""
    found = {}
    for batch in portfolio(world)["lots"]:
        if batch["in_book"]:
            rows = fetched(world.operator, f"{world.default}lots/{batch['id']}/")
            found.setdefault(batch["named_lot"], []).extend(rows)
    return found


def quantities(world):
    return {
        lot: {r["id"]: int(r["quantity"]) for r in rows} for lot, rows in contents(world).items()
    }


def test_each_way_of_cutting_puts_every_swap_in_exactly_one_lot_with_its_own_figures(world):
    load_book(world)
    by_id = {trade.id: trade for trade in trades()}
    ways = {
        "maturity": {"maturities": ["5Y", "2036-12-14"]},
        "index": {},
        "product": {},
        "margin": {"count": 3},
        "list": {"lists": {"First": list(by_id)[:4]}},
    }
    made = {}
    for by, more in ways.items():
        proposed, held = cut(world, by, **more), contents(world)
        made[by] = {
            lot: [by_id[row["internalTradeID"]] for row in rows] for lot, rows in held.items()
        }
        assert Counter(each for lot in made[by].values() for each in lot) == Counter(trades())
        for lot in proposed:
            risk, shown = risk_of(made[by][lot["name"]]), lots(world)[lot["name"]]["figures"]
            for name in ("mid_market_value", "dv01", "initial_margin"):
                assert Decimal(lot[name]) == Decimal(shown[name]) == getattr(risk, name)
        assert loss(world) == BASE - risk_of(trades()).mid_market_value
    ends = [trade.legs[0].termination for trade in made["maturity"]["L2"]]
    assert date(2031, 12, 14) < min(ends) <= max(ends) <= date(2036, 12, 14)
    assert all(len({trade.product for trade in lot}) == 1 for lot in made["product"].values())
    assert made["list"]["First"] == sorted(trades()[:4], key=made["list"]["First"].index)
    assert [lot["name"] for lot in cut(world)] == [""] and lots(world) == {}


def test_contracts_that_do_not_divide_form_a_remainder_lot_and_join_again(world):
    load_positions(world, OWN_FUTURES)
    assert "POS-1, POS-3: the contracts do not divide" in try_to_sell(world, units=10).text
    made = cut(world, units=10)
    assert quantities(world) == {
        "L1": {"POS-1": 1000, "POS-2": -500},
        "L2": {"POS-1": 3, "POS-3": 7},
    }
    assert [(lot["units"], lot["mid_market_value"], lot["initial_margin"]) for lot in made] == [
        (10, "75000.00", "2500000.00"),
        (1, "1000.00", "20000.00"),
    ]
    cut(world, "product")
    assert quantities(world) == {"L1": {"POS-2": -500}, "L2": {"POS-1": 1003, "POS-3": 7}}
    cut(world, lots=["L2"], units=7)
    assert quantities(world) == {
        "L1": {"POS-2": -500},
        "L2": {"POS-1": 1001, "POS-3": 7},
        "L3": {"POS-1": 2},
    }


@pytest.mark.parametrize(
    ("by", "more", "reason"),
    [
        ("whole", {"units": 2000}, "no position is large enough for 2,000 units"),
        ("account", {}, "all these trades would be in one lot: Account HOUSE"),
        ("maturity", {"maturities": ["soon"]}, "neither a tenor"),
        ("maturity", {}, "is needed for a split by maturity"),
        ("margin", {"count": 4}, "fill only 3 of 4 lots"),
        ("list", {"lists": {"A": ["POS-1"], "B": ["POS-1"]}}, "POS-1: a trade can be in only one"),
        ("list", {"lists": {"A": ["POS-9"]}}, "POS-9: not among the released"),
        ("whole", {"lots": ["L7"]}, "there is no unsold lot L7"),
    ],
)
def test_a_split_that_cannot_work_is_refused_with_its_reason(world, by, more, reason):
    load_positions(world, OWN_FUTURES)
    assert reason in try_to_cut(world, by, **more)
    assert Batch.objects.count() == 1 and lots(world) == {}


def test_a_split_is_accepted_once_and_only_on_the_book_that_it_was_made_for(world):
    load_positions(world, OWN_FUTURES)
    first, second = (run_task(world, "splits/", EUR | {"by": "product"})["id"] for _ in "12")
    assert refusal(world.operator.post(f"tasks/{first}/acceptance/")) == (409, "out_of_date")
    load_positions(world, "id,instrument,quantity,value,margin\nPOS-9,Bund,1,0,1", currency="EUR")
    assert refusal(world.operator.post(f"tasks/{second}/acceptance/")) == (409, "out_of_date")
    whole = {"id": run_task(world, "units/", SALE)["output"]["proposal"]}
    cut(world, "product")
    assert refusal(world.approve(whole)) == (409, "out_of_date")


def test_a_lot_that_was_offered_stays_as_it_is_while_the_others_are_cut_anew(world):
    load_positions(world, OWN_FUTURES)
    cut(world, "product")
    assert "name one of L1, L2" in try_to_sell(world).text
    offer_unit(world, lot="L1")
    assert "Lot L1 is on sale" in try_to_cut(world, lots=["L1"])
    cut(world, "maturity", maturities=["2027-03-31"])
    assert quantities(world) == {"L1": {"POS-2": -500}, "L2": {"POS-1": 1003}, "L3": {"POS-3": 7}}
    world.close()
    assert (lots(world)["L1"]["state"], loss(world)) == ("left_over", BASE - 76_000)
    assert "Lot L1 is auctioned" in try_to_cut(world, lots=["L1"])


def test_lots_are_sold_outside_an_auction_one_by_one_or_all_that_remain(world):
    def trade(price, **more):
        sold = EUR | {"kind": "independent_trade", "price": price} | more
        item = world.operator.do(f"{world.default}items/", sold)
        world.wait(0)
        return f"{world.default}items/{item['id']}/strike/"

    load_positions(world, OWN_FUTURES)
    cut(world, "product")
    strike = trade("-30000", lot="L1")
    assert (list(quantities(world)), loss(world)) == (["L2"], BASE + 30_000 - 101_000)
    world.operator.do(strike, {"reason": "Wrong price"})
    assert loss(world) == BASE - 76_000
    trade("600", rest_value="1", trades=["POS-3"])
    assert loss(world) == BASE - 600 - 75_300
    trade("70000")
    assert (quantities(world), loss(world)) == ({}, BASE - 70_600)


def test_a_hedge_that_is_won_after_the_cut_is_a_lot_that_can_be_dealt_in(world):
    load_book(world)
    cut(world, "margin", count=2)
    auction, _ = offer_hedge(world)
    assert "may still add trades" in try_to_cut(world)
    world.atl.bid(auction, lines=[quote(4, -1, -1)])
    world.close()
    assert lots(world)["L3"]["about"] == "The hedge won in H1"
    apart = sum(Decimal(lot["figures"]["initial_margin"]) for lot in lots(world).values())
    assert sum(Decimal(lot["initial_margin"]) for lot in cut(world, "margin", count=2)) < apart / 10


def test_removing_an_upload_takes_its_parts_out_of_every_lot(world):
    load_positions(world, OWN_FUTURES)
    cut(world, units=10)
    remainder = portfolio(world)["lots"][-1]["id"]
    world.operator.do(f"{world.default}lots/{remainder}/", method="DELETE")
    assert (portfolio(world)["lots"], lots(world)) == ([], {})
