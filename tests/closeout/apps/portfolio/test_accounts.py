from closeout_core.swaps.writers import trades_csv
from tests.books import FUTURES, VALUED, cut, load_market, load_positions, run_task, trades, upload
from tests.closeout.apps.portfolio.desk import (
    BASE,
    EUR,
    is_all_sold,
    loss,
    lots,
    portfolio,
    table,
    try_to_sell,
)
from tests.closeout.apps.portfolio.test_portfolio import files_of, offer_unit
from tests.world import refusal

PENSIONS = {"group": "IRS", "account": "PENSIONS"}
WHY = PENSIONS | {"reason": "Nobody has taken it"}


def states(world):
    return {each["account"]: each["state"] for each in portfolio(world)["accounts"]}


def test_a_clients_positions_cannot_be_sold_until_they_are_released(world):
    load_positions(world)
    assert states(world) == {"HOUSE": "own", "PENSIONS": "held_back"}
    assert refusal(try_to_sell(world)) == (409, "held_back")
    trade = EUR | {"kind": "independent_trade", "price": "1m"}
    for sold in (trade, trade | {"rest_value": "0", "trades": ["POS-4"]}):
        assert refusal(world.operator.post(f"{world.default}items/", sold)) == (409, "held_back")
    world.operator.do(f"{world.default}accounts/release/", WHY)
    assert len(table(files_of(world.atl, offer_unit(world))["D1-positions.csv"])) == 4
    assert refusal(world.operator.post(f"{world.default}accounts/hold-back/", WHY)) == (
        409,
        "on_sale",
    )


def test_the_rest_is_sold_meanwhile_and_a_release_then_makes_a_lot_of_its_own(world):
    load_positions(world)
    assert [(lot["name"], lot["trades"]) for lot in cut(world)] == [("L1", 3)]
    world.atl.bid(offer_unit(world, lot="L1"), "70000")
    world.close()
    overview = world.operator.get(world.default)
    assert loss(world) == BASE - 70_000 - 4000 and not is_all_sold(world)
    assert "Held back for a client in IRS: PENSIONS." in str(overview["steps"])
    for route, names in (
        ("release", ["L1", "L2"]),
        ("hold-back", ["L1"]),
        ("release", ["L1", "L2"]),
    ):
        world.operator.do(f"{world.default}accounts/{route}/", WHY)
        assert list(lots(world)) == names
    world.bri.bid(offer_unit(world, code="D2", lot="L2"), "3000")
    world.close()
    assert loss(world) == BASE - 73_000 and is_all_sold(world)
    assert states(world) == {"HOUSE": "sold", "PENSIONS": "sold"}


def test_a_ported_account_takes_its_positions_value_and_collateral_out_of_the_default(world):
    group = {"collateral": "30m", "settled_value": {"EUR": "200m", "USD": "0"}}
    clients = {"client_accounts": {"PENSIONS": {"collateral": "2m", "loss": "1m"}}}
    amended = {"fx": {"USD": "1.25"}, "groups": {"IRS": group | clients}, "reason": "A client"}
    world.step(f"{world.default}amendment/", amended)
    load_positions(world)
    assert loss(world) == BASE - 80_000 - 1_000_000
    path, ported = f"{world.default}accounts/ported/", PENSIONS | {"to": "Atlantis Bank"}
    assert "give its value in EUR" in world.operator.post(path, ported | {"settled_value": {}}).text
    world.step(path, ported | {"settled_value": {"EUR": "5m"}})
    world.wait(0)
    assert (loss(world), states(world)["PENSIONS"]) == (BASE - 76_000 - 5_000_000, "ported")
    assert try_to_sell(world).status_code == 202
    again = upload("f.csv", "\n".join(FUTURES.splitlines()[::4]).encode())
    task = run_task(world, "positions/", {"group": "IRS", "files": [again]} | VALUED)
    assert refusal(world.operator.post(f"tasks/{task['id']}/acceptance/")) == (409, "sold")


def test_a_table_of_swaps_keeps_its_accounts_too(world):
    def read(*accounts):
        header, *rows = trades_csv(trades()[:3]).splitlines()
        rows = [account + b"," + row for account, row in zip(accounts, rows, strict=True)]
        content = b"\n".join([b"Account," + header, *rows])
        return run_task(world, "trades/", {"group": "IRS", "files": [upload("b.csv", content)]})

    load_market(world)
    assert "ICARUS-CLIENT-1: no account is given" in read(b"HOUSE", b"", b"A1")["faults"][0]
    task = read(b"house", b"HOUSE", b"A1")
    assert [(a["code"], a["kind"], a["trades"]) for a in task["output"]["accounts"]] == [
        ("A1", "unknown", 1),
        ("HOUSE", "own", 2),
    ]
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    assert [lot["trades"] for lot in cut(world)] == [2]
