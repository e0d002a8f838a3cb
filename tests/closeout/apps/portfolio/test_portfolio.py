import hashlib
import io
import zipfile
from datetime import timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from closeout.apps.portfolio import hedges
from closeout.apps.portfolio.models import Batch, TaskFile
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.risk import value_book
from closeout_core.swaps.writers import trades_csv
from tests.books import TODAY, load_book, load_market, market, run_task, trades, upload
from tests.world import BIDDERS, HEDGING, WINDOW, quote, refusal

UNIT = {"group": "IRS", "currency": "EUR"}
SALE = {**UNIT, "code": "D1", "window_seconds": WINDOW, "mandatory": BIDDERS}
HEDGE = {**UNIT, "code": "H1", "window_seconds": WINDOW, **HEDGING, "units": 4}
del HEDGE["hedge_side"]


def risk_of(book, seed=0):
    return value_book(book, market(seed=seed), TODAY).currencies["EUR"]


def risks(world):
    return world.operator.get(f"{world.default}portfolio/")["groups"][0]["risks"]


def files_of(person, auction):
    listed = person.get(auction)["files"]
    contents = {f["name"]: person.call("GET", f"{auction}files/{f['id']}/").content for f in listed}
    assert [hashlib.sha256(c).hexdigest() for c in contents.values()] == [
        f["sha256"] for f in listed
    ]
    return contents


def offer_unit(world, **terms):
    task = run_task(world, "units/", SALE | terms)
    assert world.approve({"id": task["output"]["proposal"]}).status_code == 200
    return f"auctions/{task['output']['auction']}/"


def offer_hedge(world, **terms):
    plan = run_task(world, "hedges/", UNIT)
    proposal = world.step(f"tasks/{plan['id']}/auction/", HEDGE | terms)
    return f"auctions/{proposal['subject']}/", plan


def test_every_fault_is_shown_by_row_and_nothing_is_stored(world):
    rows = trades_csv(trades()).split(b"\n")
    for number in (2, 5):
        rows[number] = rows[number].replace(b",EUR,", b",EURO,", 1)
    task = run_task(
        world, "trades/", {"group": "IRS", "files": [upload("b.csv", b"\n".join(rows))]}
    )
    assert [fault.split(",")[:2] for fault in task["faults"]] == [
        ["b.csv", " row 3"],
        ["b.csv", " row 6"],
    ]
    assert not Batch.objects.exists() and not TaskFile.objects.exists()
    assert "row 6" in world.operator.page(f"/control/tasks/{task['id']}/")


def test_the_book_is_valued_as_offline_and_carried_at_that_value(world):
    load_book(world)
    [risk], offline = risks(world), risk_of(trades())
    assert Decimal(risk["mid_market_value"]) == offline.mid_market_value
    assert Decimal(risk["initial_margin"]) == offline.initial_margin
    loss = Decimal(world.operator.get(world.default)["loss"])
    assert loss == 200_000_000 - offline.mid_market_value - 30_000_000


def test_the_same_trades_cannot_join_the_book_twice(world):
    load_book(world, with_market=False)
    again = run_task(
        world, "trades/", {"group": "IRS", "files": [upload("b.csv", trades_csv(trades()))]}
    )
    accept = f"tasks/{again['id']}/acceptance/"
    assert refusal(world.operator.post(accept)) == (409, "already_in_book")
    world.operator.do(f"{world.default}lots/{Batch.objects.first().id}/", method="DELETE")
    assert world.operator.post(accept).status_code == 204


def test_a_missing_curve_is_named_with_the_trades_that_need_it(world):
    load_market(world, "USD")
    load_book(world, with_market=False)
    [task] = world.operator.get(f"{world.default}portfolio/")["tasks"]
    assert "EUR-ESTR" in str(task["faults"]) and "ICARUS-CLIENT-0" in str(task["faults"])


def test_margin_settings_stay_in_use(world):
    load_book(world)
    usual = Decimal(risks(world)[0]["initial_margin"])
    run_task(world, "valuations/", {"group": "IRS", "confidence": "0.9"})
    assert Decimal(risks(world)[0]["initial_margin"]) < usual
    load_market(world, seed=1)
    assert risks(world)[0]["margin"]["look_back"]["rank"] == 100


@pytest.mark.parametrize("side", ["A", "B"])
def test_the_book_gains_the_opposite_of_what_the_winners_take(world, monkeypatch, side):
    monkeypatch.setattr(hedges.secrets, "choice", lambda sides: side)
    load_book(world)
    auction, plan = offer_hedge(world)
    name = f"H1-{side}.csv"
    taken = read_trades([(name, files_of(world.atl, auction)[name])]).trades
    world.atl.bid(auction, lines=[quote(3, -1, -1)])
    world.close()
    world.bri.do(f"{auction}offers/1/", {"accept": True})
    world.wait(0)
    [after] = risks(world)
    expected = risk_of(trades()).dv01 - 4 * risk_of(taken).dv01
    assert abs(Decimal(after["dv01"]) - expected) < 1
    margin, promised = (Decimal(r["initial_margin"]) for r in (after, plan["output"]["after"]))
    assert abs(margin - promised) < 1 and margin < risk_of(trades()).initial_margin / 5


def test_the_files_are_the_same_whichever_way_the_book_leans(world, monkeypatch):
    load_book(world)
    shown = []
    for side, direction in (("A", "pay"), ("B", "receive")):
        monkeypatch.setattr(hedges.secrets, "choice", lambda sides, side=side: side)
        line = {"curve": "EUR-ESTR", "tenor": "10y", "side": direction, "notional": "100m"}
        plan = run_task(world, "hedges/", UNIT | {"lines": [line]})
        proposal = world.operator.do(f"tasks/{plan['id']}/auction/", HEDGE)
        shown.append(files_of(world.dmc, f"auctions/{proposal['subject']}/"))
        world.operator.do(f"proposals/{proposal['id']}/rejection/", {"reason": "Again"})
    assert len(shown[0]) == 6 and shown[0] == shown[1]


def test_bidders_get_the_unit_unnamed_and_the_winner_gets_the_trades(world):
    load_book(world)
    sale, value = offer_unit(world), risk_of(trades()).mid_market_value
    files = files_of(world.atl, sale)
    assert sorted(files) == ["D1.csv", "D1.xlsx", "D1.xml"]
    for name, content in files.items():
        assert risk_of(read_trades([(name, content)]).trades).mid_market_value == value
    workbook = zipfile.ZipFile(io.BytesIO(files["D1.xlsx"]))
    assert b"ICA" not in b"".join(
        [files["D1.csv"], files["D1.xml"], *map(workbook.read, workbook.namelist())]
    )
    lot = f"{world.default}lots/{Batch.objects.get().id}/"
    assert refusal(world.operator.call("DELETE", lot)) == (409, "on_sale")
    world.bri.bid(sale, "1m")
    world.close()
    portfolio = world.operator.get(f"{world.default}portfolio/")
    assert [(lot["holder"], lot["in_book"]) for lot in portfolio["lots"]] == [("BRI", False)]


def test_figures_are_frozen_on_the_last_market_before_the_start(world):
    load_book(world)
    sale = offer_unit(world, opens_at=(timezone.now() + timedelta(hours=1)).isoformat())
    load_market(world, seed=1)
    world.wait(3601)
    load_market(world, seed=2)
    world.close()
    [record], frozen = (
        world.operator.get(f"{world.default}case/")["dm_auctions"],
        risk_of(trades(), 1),
    )
    assert Decimal(record["mid_market_value"]) == frozen.mid_market_value
    assert Decimal(record["initial_margin"]) == frozen.initial_margin
    assert world.operator.get(f"{sale}participation/")["figures"][-1]["inputs"]["trades"] == 25


def test_official_figures_need_a_reason_and_both_are_kept(world):
    load_book(world)
    official = {"mid_market_value": "10m", "initial_margin": "4m"}
    assert "figures_reason" in world.operator.post(f"{world.default}units/", SALE | official).text
    sale = offer_unit(world)
    world.step(f"{sale}figures/", official | {"reason": "Our own margin engine"})
    world.atl.bid(sale, "11m")
    world.close()
    assert world.atl.get(f"{sale}result/")["result"]["threshold"] == "6000000.00"
    kept = world.operator.get(f"{sale}participation/")["figures"]
    assert [(f["source"], f["applies"]) for f in kept] == [("closeout", False), ("official", True)]
    late = world.operator.post(f"{sale}figures/", official | {"reason": "Too late"})
    assert refusal(late) == (409, "not_running")


def test_a_unit_is_not_offered_while_or_after_hedges_change_it(world):
    load_book(world)
    early = {"id": run_task(world, "units/", SALE)["output"]["proposal"]}
    auction, _ = offer_hedge(world)
    assert refusal(world.approve(early)) == (409, "still_hedging")
    world.atl.bid(auction, lines=[quote(4, -1, -1)])
    world.close()
    assert refusal(world.approve(early)) == (409, "out_of_date")


def test_trades_sold_independently_leave_the_book_and_the_rest_is_auctioned(world):
    def sell(names):
        fields = UNIT | {"price": "1m", "rest_value": "0", "trades": "\r\n".join(names)}
        url = f"/control/{world.default}items/new/independent_trade/"
        return world.operator.browser.post(url, fields)

    load_book(world)
    names = [trade.id for trade in trades()]
    assert "NONE is none of the defaulter" in sell([names[0], "NONE"]).text
    assert "there is no rest" in sell(names).text and "Name the trades" in sell([]).text
    sell(names[:10])
    world.wait(0)
    rest = risk_of(trades()[10:]).mid_market_value
    assert Decimal(world.operator.get(world.default)["loss"]) == 200_000_000 - 31_000_000 - rest
    offered = files_of(world.atl, offer_unit(world))["D1.csv"]
    assert risk_of(read_trades([("D1.csv", offered)]).trades).mid_market_value == rest


def test_trades_that_were_sold_can_neither_be_removed_nor_uploaded_again(world):
    load_book(world)
    part = {"kind": "independent_trade", "price": "1m", "rest_value": "0"}
    world.operator.do(f"{world.default}items/", UNIT | part | {"trades": [trades()[0].id]})
    lot = f"{world.default}lots/{Batch.objects.get(traded_in__isnull=False).id}/"
    removal = world.operator.call("DELETE", lot)
    files = [upload("again.csv", trades_csv(trades()[:1]))]
    task = run_task(world, "trades/", {"group": "IRS", "files": files})
    again = world.operator.post(f"tasks/{task['id']}/acceptance/")
    assert (removal.status_code, again.status_code) == (409, 409)


def test_a_hedge_does_not_make_an_uploaded_book_one_that_can_be_handed_over(world):
    load_book(world)
    world.atl.bid(offer_hedge(world)[0], lines=[quote(4, -1, -1)])
    world.close()
    world.operator.do(f"{world.default}items/", UNIT | {"kind": "independent_trade", "price": "1m"})
    refused = world.operator.post(f"clearing/{world.default}hand-over/", UNIT | {"member": "ELD"})
    assert "no such trades of the cleared book" in refused.text
