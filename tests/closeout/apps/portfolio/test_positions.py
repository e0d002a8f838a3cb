from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from closeout_core.swaps.writers import trades_csv
from tests.books import (
    FUTURES,
    OWN_FUTURES,
    VALUED,
    load_market,
    load_positions,
    run_task,
    trades,
    upload,
)
from tests.closeout.apps.portfolio.desk import (
    BASE,
    fetched,
    loss,
    portfolio,
    table,
    try_to_sell,
)
from tests.closeout.apps.portfolio.test_portfolio import (
    HEDGE,
    SALE,
    files_of,
    offer_unit,
    risk_of,
    risks,
)
from tests.shared import SHARED, needs_shared
from tests.world import quote

LATER = {"group": "IRS", "source": "Prisma", "valued_at": "2026-12-14T07:00:00Z"}


def send(world, *rows, **more):
    response = world.operator.post(
        f"{world.default}position-figures/", LATER | {"rows": rows} | more
    )
    world.wait(0)
    return response


def test_positions_are_carried_at_the_houses_figures_and_the_pages_say_whose(world):
    load_positions(world, OWN_FUTURES)
    [risk] = risks(world)
    assert (risk["mid_market_value"], risk["initial_margin"]) == ("76000.00", "2520000.00")
    assert loss(world) == BASE - 76_000
    page = world.operator.page(f"/control/{world.default}portfolio/")
    assert "own, from Risk engine as of 14 Dec 2026" in page and "Without market data" not in page
    sale = offer_unit(world)
    [figures] = world.operator.get(f"{sale}participation/")["figures"]
    assert (figures["source"], figures["initial_margin"]) == ("house", "2520000.00")
    assert "Risk engine" in world.operator.page(f"/control/{sale}")


def test_values_need_their_time_and_a_faulty_table_stores_nothing(world):
    body = {"group": "IRS", "files": [upload("f.csv", FUTURES.encode())]}
    assert "say what time" in run_task(world, "positions/", body)["faults"][0]
    early = world.operator.post(
        f"{world.default}positions/", body | {"valued_at": "2026-12-20T06:00:00Z"}
    )
    assert "has not come yet" in early.text
    body["files"] = [upload("f.csv", FUTURES.replace("-500", "some").encode())]
    [fault] = run_task(world, "positions/", body | VALUED)["faults"]
    assert fault.startswith("f.csv, row 3, column quantity") and portfolio(world)["lots"] == []


@needs_shared
def test_eurexs_layout_gets_its_values_from_a_file_that_was_filled_in(world):
    layout = (SHARED / "data/eurex-2026/listed_positions_short.csv").read_text()
    load_positions(world, layout, currency="EUR")
    assert "2 of the positions in IRS have no value" in str(
        world.operator.get(world.default)["steps"]
    )
    assert loss(world) == 0  # They are still carried at the last settlement.
    assert "2 positions have no value" in run_task(world, "units/", SALE)["faults"][0]
    blank = world.operator.call("GET", f"{world.default}position-figures/").content
    filled = upload("v.csv", blank.replace(b"EUR,,,", b"EUR,1000,50,"))
    assert send(world, files=[filled]).json() == {"positions": 2, "unvalued": 0, "notes": []}
    assert loss(world) == BASE - 2000


def test_newer_figures_replace_older_ones_and_never_the_other_way(world):
    load_positions(world, OWN_FUTURES)
    taken = send(world, {"id": "POS-3", "value": "1700.50"}, {"id": "NONE", "value": "1"}).json()
    assert [note.rpartition(": ")[2] for note in taken["notes"]] == ["NONE", "POS-3"]
    assert (risks(world)[0]["mid_market_value"], risks(world)[0]["initial_margin"]) == (
        "77000.50",
        None,
    )
    stale = send(world, {"id": "POS-3", "value": "5"}, valued_at="2026-12-14T06:30:00Z")
    assert "the figures in use are later" in stale.text
    mixed = send(world, {"id": "POS-1", "value": "5"}, {"id": "POS-2", "value": "0.001"})
    assert mixed.status_code == 400 and risks(world)[0]["mid_market_value"] == "77000.50"


def test_an_auctions_figures_are_the_houses_last_before_its_start(world):
    load_positions(world, OWN_FUTURES)
    offer_unit(world, opens_at=(timezone.now() + timedelta(hours=1)).isoformat())
    send(world, {"id": "POS-3", "value": "1700", "margin": "15000"})
    world.wait(3601)
    send(world, {"id": "POS-3", "value": "9999", "margin": "1"})
    world.close()
    [record] = world.operator.get(f"{world.default}case/")["dm_auctions"]
    assert (record["mid_market_value"], record["initial_margin"]) == ("77000.00", "2521000.00")


def test_bidders_get_only_what_is_ticked_and_both_sides_alike(world):
    load_positions(world, OWN_FUTURES.replace("Icarus rates", "Icarus Capital"))
    assert "'desk' holds 'Icarus Capital'" in try_to_sell(world, columns=["desk"]).json()["message"]
    sale = offer_unit(world, columns=["expiry"], sold_side="B", max_spread="1000")
    files = files_of(world.atl, sale)
    a, b = (table(files[f"D1-{side}-positions.csv"]) for side in "AB")
    assert list(b[0].items()) == [
        ("id", "D1-B-P00001"),
        ("instrument", "Bobl Mar 27"),
        ("quantity", "-500"),
        ("currency", "EUR"),
        ("expiry", "2027-03-08"),
    ]
    assert [-int(row["quantity"]) for row in a] == [int(row["quantity"]) for row in b]


def test_one_inflation_swap_is_set_aside_by_name_and_sold_with_the_rest(world):
    load_market(world)
    lines = trades_csv(trades()).split(b"\r\n")
    odd = b"CPI-1,ZCIS," + lines[1].split(b",", 2)[2]
    files = [upload("b.csv", b"\r\n".join([lines[0], odd, *lines[1:]]))]
    task = run_task(world, "trades/", {"group": "IRS", "files": files})
    assert "CPI-1: Closeout cannot value this product: inflation swap" in world.operator.page(
        f"/control/tasks/{task['id']}/"
    )
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    assert "1 position has no value" in run_task(world, "units/", SALE)["faults"][0]
    send(world, {"id": "CPI-1", "value": "-1m", "margin": "2m"})
    [risk], swaps = risks(world), risk_of(trades())
    assert Decimal(risk["mid_market_value"]) == swaps.mid_market_value - 1_000_000
    assert Decimal(risk["initial_margin"]) == swaps.initial_margin + 2_000_000
    assert (
        "cannot be shown from both sides" in try_to_sell(world, sold_side="A", max_spread="1").text
    )
    files = files_of(world.atl, offer_unit(world, columns=["payNotional"]))
    [shown] = table(files["D1-positions.csv"])
    assert (shown["instrument"], len(table(files["D1.csv"]))) == ("inflation swap", 25)
    assert Decimal(shown["payNotional"]) == trades()[0].legs[0].notional


def test_positions_are_hedged_by_auction_and_what_is_won_joins_the_book(world):
    load_positions(world, OWN_FUTURES)
    line = {"instrument": "Bund Mar 27", "quantity": "-250"}
    proposal = world.step(f"{world.default}position-hedges/", HEDGE | {"lines": [line]})
    assert "from 1,003 to 3." in dict(proposal["summary"])["Hedge 1"]
    auction = f"auctions/{proposal['subject']}/"
    files = files_of(world.atl, auction)
    world.atl.bid(auction, lines=[quote(4, -1, -1)])
    world.close()
    [won] = world.atl.get(f"{auction}confirmations/")["results"]
    [priced] = table(files[f"H1-{won['portfolio']}-positions.csv"])
    [taken], [booked] = (
        fetched(world.atl, f"{auction}share/"),
        fetched(world.operator, f"{auction}booking-file/"),
    )
    assert (priced["quantity"], taken["quantity"], booked["quantity"]) == ("250", "1000", "1000")
    assert priced["id"] == taken["id"] == booked["bidder_id"]
    held = fetched(world.operator, f"{world.default}position-figures/")[-1]
    assert (held["id"], held["quantity"], held["value"]) == (booked["id"], "-1000", "-100000.00")
