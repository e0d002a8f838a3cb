import random
from collections import Counter
from decimal import Decimal

import pytest
from django.utils import timezone

from auctions.models import Auction
from closeout.apps.portfolio import confirmations, winners
from closeout_core.swaps.changes import cash_flow_gaps, notional_of
from closeout_core.swaps.readers import read_trades
from journal.locks import change
from members.defaults.models import Acknowledgement
from tests.auctions.sales import lines
from tests.books import OWN_FUTURES, TODAY, cut, load_book, load_positions, trades
from tests.closeout.apps.portfolio.desk import (
    BASE,
    fetched,
    is_all_sold,
    loss,
    lots,
    portfolio,
    table,
    try_to_sell,
)
from tests.closeout.apps.portfolio.test_portfolio import files_of, offer_unit, risk_of
from tests.world import refusal


@pytest.fixture
def sale(world):
    """Of ten units, ATL wins 4 at two prices and BRI 3. Three are left."""
    load_positions(world, OWN_FUTURES)
    cut(world, units=10)
    sale = offer_unit(world, lot="L1", units=10, columns=["expiry"])
    world.atl.bid(sale, lines=lines((3, "7400"), (1, "7000")))
    world.bri.bid(sale, lines=lines((3, "-100.50")))
    world.close()
    return sale


def swaps_in(person, path):
    return read_trades([("t.csv", person.call("GET", path).content)]).trades


def test_each_winner_is_told_what_it_pays_and_when_and_gets_only_its_own_share(world, sale):
    [won] = world.atl.get(f"{sale}confirmations/")["results"]
    assert (won["lot"], won["units"], won["amount"]) == ("L1", 4, "29200.00")
    assert [(each["units"], each["due_on"]) for each in won["purchases"]] == [
        (3, "2026-12-15"),
        (1, "2026-12-15"),
    ]
    assert "You receive EUR 301.50 on 15 Dec 2026." in world.bri.page(f"/{sale}confirmation/")
    assert "You pay EUR 29,200.00" in str(world.atl.get("notices/")) + world.atl.page(f"/{sale}")
    assert world.atl.call("GET", f"{sale}confirmation/").content.startswith(b"%PDF")
    assert [list(row.values()) for row in fetched(world.atl, f"{sale}share/")] == [
        ["D1-P00001", "Bobl Mar 27", "-200", "EUR", "2027-03-08"],
        ["D1-P00002", "Bund Mar 27", "400", "EUR", "2027-03-08"],
    ]
    for route in ("confirmation/", "share/"):
        for person, query in ((world.bri, "?member=ATL"), (world.cam, ""), (world.eld, "")):
            assert person.call("GET", sale + route + query).status_code == 404
            assert person.browser.get(f"/{sale}{route}{query}").status_code == 404
    assert world.cam.get(f"{sale}confirmations/")["results"] == []
    Acknowledgement.objects.all().delete()
    assert refusal(world.atl.call("GET", f"{sale}share/")) == (409, "confidentiality")
    assert "Bobl" not in world.atl.page(f"/{sale}confirmation/")


def test_the_booking_file_maps_the_bidders_ids_to_the_houses(world, sale):
    columns = "bidder_id", "account", "id", "member", "quantity", "quantity_offered"
    assert [
        tuple(map(r.get, columns)) for r in fetched(world.operator, f"{sale}booking-file/")
    ] == [
        ("D1-P00001", "HOUSE", "POS-2", "ATL", "-200", "-500"),
        ("D1-P00001", "HOUSE", "POS-2", "BRI", "-150", "-500"),
        ("D1-P00002", "HOUSE", "POS-1", "ATL", "400", "1000"),
        ("D1-P00002", "HOUSE", "POS-1", "BRI", "300", "1000"),
    ]


def test_what_is_left_is_offered_again_as_the_same_units_and_values_outlast_the_sale(world, sale):
    paid = 29_200 - Decimal("301.50")
    assert (lots(world)["L1"]["units"], loss(world)) == (3, BASE - paid - 22_500 - 1000)
    assert "exactly the units left" in try_to_sell(world, code="D2", lot="L1", units=1).text
    again = offer_unit(world, code="D2", lot="L1", units=3)
    unit = table(files_of(world.atl, again)["D2-positions.csv"])
    assert [row["quantity"] for row in unit] == ["-50", "100"]
    world.cam.bid(again, lines=lines((3, "7000")))
    world.cam.bid(offer_unit(world, code="D3", lot="L2"), "900")
    world.close()
    assert not any(batch["in_book"] for batch in portfolio(world)["lots"])
    assert loss(world) == BASE - paid - 21_900 and is_all_sold(world)
    values = fetched(world.operator, f"{world.default}values/")
    assert sorted((r["id"], r["sold_in"], r["quantity"], r["value"]) for r in values) == [
        ("POS-1", "D1", "700", "70000.00"),
        ("POS-1", "D2", "300", "30000.00"),
        ("POS-1", "D3", "3", "300.00"),
        ("POS-2", "D1", "-350", "-17500.00"),
        ("POS-2", "D2", "-150", "-7500.00"),
        ("POS-3", "D3", "7", "700.00"),
    ]


def test_what_follows_from_a_sale_can_run_twice(world, sale):
    def state():
        return portfolio(world)["lots"], world.atl.get("notices/")

    before, auction = state(), Auction.objects.get(code="D1")
    with change():
        winners.pass_to_winners(auction, timezone.now())
        confirmations.confirm(auction, timezone.now())
    winners.keep_unsold(str(auction.id), timezone.now())
    world.wait(0)
    assert state() == before


def test_the_values_of_swaps_sold_whole_stay_downloadable(world):
    load_book(world)
    before = fetched(world.operator, f"{world.default}values/")
    world.bri.bid(offer_unit(world), "1m")
    world.close()
    assert fetched(world.operator, f"{world.default}values/") == before
    assert sum(Decimal(row["value"]) for row in before) == risk_of(trades()).mid_market_value


@pytest.mark.parametrize("seed", range(3))
def test_the_winners_slices_and_the_rest_add_up_to_the_book_after_every_round(world, seed):
    dice, taken, booked = random.Random(seed), [], Counter()
    load_book(world)
    left = dice.choice([7, 11, 13, 997])
    for number in (1, 2):
        side = {"sold_side": dice.choice("AB"), "max_spread": "10"} if seed else {}
        sale = offer_unit(world, code=f"D{number}", units=left, **side)
        [priced] = [
            c
            for n, c in files_of(world.atl, sale).items()
            if n == f"D{number}{'-' + side['sold_side'] if side else ''}.csv"
        ]
        priced = {each.id: each for each in read_trades([("u.csv", priced)]).trades}
        for person in (world.atl, world.bri):
            count = dice.randint(1, max(left // 4, 1))
            prices = {"price_a": "1", "price_b": "-1"} if side else {"price": "1"}
            person.bid(sale, lines=[{"units": count, **prices}])
            left -= count
        world.close()
        rows = fetched(world.operator, f"{sale}booking-file/")
        for person, code in ((world.atl, "ATL"), (world.bri, "BRI")):
            share = {each.id: each for each in swaps_in(person, f"{sale}share/")}
            taken += share.values()
            for row in (row for row in rows if row["member"] == code):
                size, units = Decimal(row["quantity"]), int(row["units"])
                mine, unit = share[row["bidder_id"]], priced[row["bidder_id"]]
                assert notional_of(mine) == size and mine.legs[0].rate == unit.legs[0].rate
                assert abs(size - units * notional_of(unit)) <= Decimal("0.01") * units
                booked[row["id"]] += size
        [batch] = [each for each in portfolio(world)["lots"] if each["in_book"]]
        rest = swaps_in(world.operator, f"{world.default}lots/{batch['id']}/")
        assert {t.id: booked[t.id] + notional_of(t) for t in rest} == {
            t.id: notional_of(t) for t in trades()
        }
        assert cash_flow_gaps(trades(), taken + rest, TODAY, tolerance=Decimal("0.01")) == []
