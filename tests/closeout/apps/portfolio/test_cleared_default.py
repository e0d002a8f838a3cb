from datetime import date
from decimal import Decimal

import pytest

from closeout_core.swaps.risk import value_book
from closeout_core.swaps.samples import cross_currency_swap
from closeout_core.swaps.tenor import tenor
from members.models import Member
from tests.books import run_task
from tests.closeout.apps.clearing.cast import MONDAY, TUESDAY, Floor, clauses, market_on, swap
from tests.closeout.apps.portfolio.test_portfolio import SALE
from tests.world import refusal

OWN, CLIENTS = swap("OWN", 200, "2"), swap("CLIENTS", 50, "3.5")
UNIT = SALE | {"mandatory": ["ATL", "BRI"]}


def price(trade, day):
    return value_book([trade], market_on(day), day).values[0]


@pytest.fixture
def floor(world):
    floor = Floor(world, names=("ATL", "BRI", "CAM", "CAM/FUND"), collateral="40m")
    floor.novate(OWN, "CAM"), floor.novate(CLIENTS, "CAM/FUND")
    floor.end_day()
    return floor


def sell(floor, amount, **terms):
    task = run_task(floor.world, "units/", UNIT | terms)
    floor.world.approve({"id": task["output"]["proposal"]})
    floor.world.atl.bid(f"auctions/{task['output']['auction']}/", amount)


def test_a_declaration_takes_its_figures_from_the_book_and_stops_the_member(floor):
    stated = {
        "member": "CAM",
        "date": str(TUESDAY),
        "reason": "Late",
        "groups": {"IRS": {"collateral": "1"}},
    }
    assert "the cleared book has these" in floor.operator.post("defaults/", stated).text
    floor.novate(swap("USD", curve="USD-SOFR", rate="4"), "CAM")
    [waiting] = floor.submit(swap("LATE"), first="CAM/FUND")
    floor.declare("CAM")
    figures = floor.figures()
    settled = price(OWN, MONDAY) + price(CLIENTS, MONDAY)
    assert figures["settled_value"] == {"EUR": str(settled), "USD": "0.00"}
    assert (
        figures["collateral"] == figures["client_accounts"]["FUND"]["collateral"] == "40000000.00"
    )
    assert (
        clauses(floor.seen(waiting))
        == clauses(floor.submit(swap("NEW"), first="CAM")[0])
        == ["1.2.3(1)(d)"]
    )
    assert floor.world.cam.get("clearing/accounts/")["results"] == []
    assert refusal(floor.deposit("CAM", "-1")) == (409, "in_default")
    lots = floor.operator.get(f"{floor.world.default}portfolio/")["lots"]
    assert [(lot["currency"], lot["trades"]) for lot in lots] == [
        ("EUR", 1),
        ("USD", 1),
        ("EUR", 1),
    ]


def test_a_clients_collateral_covers_its_own_loss_and_no_more(floor):
    floor.declare("CAM")
    sell(floor, price(OWN, MONDAY) + price(CLIENTS, MONDAY) - 100_000_000)
    asked = floor.operator.post(f"{floor.path('CAM/FUND')}porting/", {"to_member": "BRI"})
    assert refusal(asked) == (409, "on_sale")
    floor.world.close()
    # The sale costs 100m, which the accounts share by their margins.
    own, clients = (
        value_book([t], market_on(MONDAY), MONDAY).currencies["EUR"].initial_margin
        for t in (OWN, CLIENTS)
    )
    share = round(100_000_000 * clients / (own + clients), 2)
    assert Decimal(floor.figures()["client_accounts"]["FUND"]["loss"]) == share < 40_000_000
    assert (
        Decimal(floor.operator.get(floor.world.default)["loss"]) == 100_000_000 - 40_000_000 - share
    )


def test_a_client_ported_days_later_is_paid_as_if_nothing_had_happened(floor):
    floor.declare("CAM")
    floor.end_day()
    assert floor.port("CAM/FUND", "ATL")["state"] == "accepted"
    floor.end_day()
    figures = floor.figures()
    assert figures["settled_value"] == {"EUR": str(price(OWN, MONDAY))}
    assert not figures.get("client_accounts")
    assert floor.paid("CAM/FUND", member=None)["EUR"] == 0
    counterpart = floor.paid("BRI")["EUR"] + floor.paid("CAM")["EUR"]
    assert floor.paid("CAM/FUND", member__isnull=False)["EUR"] == -counterpart
    [ported] = [
        a for a in floor.world.atl.get("clearing/accounts/")["results"] if a["kind"] == "client"
    ]
    assert (ported["name"], ported["collateral"]) == ("ATL/FUND", "40000000.00")
    assert floor.world.atl.get(f"clearing/runs/{MONDAY}/")["accounts"] == []


def test_trades_sold_independently_are_booked_to_their_buyer(floor):
    floor.declare("CAM")
    unit, path = {"group": "IRS", "currency": "EUR"}, f"clearing/{floor.world.default}hand-over/"
    assert floor.operator.post(path, unit | {"member": "ELD"}).status_code == 400
    items = f"{floor.world.default}items/"
    item = floor.operator.do(items, unit | {"kind": "independent_trade", "price": "5m"})
    finish = f"{floor.world.default}finish/"
    assert refusal(floor.operator.post(finish)) == (409, "no_buyer")
    overview = f"/control/{floor.world.default}"
    assert "Book them to the buyer" in floor.operator.page(overview)
    floor.world.step(path, unit | {"member": "ELD"})
    assert "Book them to the buyer" not in floor.operator.page(overview)
    floor.world.wait(0)
    assert refusal(floor.operator.post(finish)) == (409, "not_realised")
    struck = floor.operator.post(f"{items}{item['id']}/strike/", {"reason": "Wrong price"})
    assert refusal(struck) == (409, "handed_over")
    [account] = floor.world.eld.get("clearing/accounts/")["results"]
    assert (account["name"], account["positions"]) == ("ELD/HOUSE", 2)
    assert floor.paid(member__code="ELD") == {"EUR": -5_000_000}


def test_a_part_goes_to_its_buyer_before_the_rest_goes_to_the_winner(floor):
    floor.novate(part := swap("PART", 30, "2.5"), "CAM/FUND")
    [name] = [trade.id for trade in floor.trades("CAM/FUND") if trade.legs[0].notional == 30e6]
    floor.end_day()
    floor.declare("CAM")
    world, unit = floor.world, {"group": "IRS", "currency": "EUR"}
    sold = {"price": str(price(part, TUESDAY)), "rest_value": "0", "trades": [name]}
    floor.operator.do(f"{world.default}items/", unit | sold | {"kind": "independent_trade"})
    assert refusal(floor.operator.post(f"{world.default}units/", UNIT)) == (409, "no_buyer")
    world.step(f"clearing/{world.default}hand-over/", unit | {"member": "ELD"})
    sell(floor, price(OWN, TUESDAY) + price(CLIENTS, TUESDAY))
    world.close()
    held = {a["name"]: a["positions"] for a in floor.operator.get("clearing/accounts/")["results"]}
    assert (held["ELD/HOUSE"], len(floor.trades("ATL"))) == (1, 2)
    # All went at its value, so the client has lost nothing.
    assert Decimal(floor.figures()["client_accounts"]["FUND"]["loss"]) == 0


def test_a_cross_currency_swap_is_sold_with_the_dollar_unit(floor):
    size, spread = Decimal(50_000_000), Decimal("-0.001")
    trade = cross_currency_swap("X", "EUR", date(2026, 12, 18), tenor("5Y"), size, spread, True)
    floor.novate(trade._replace(trade_date=TUESDAY), "CAM")
    floor.declare("CAM")
    sell(floor, "-1m", currency="USD")
    floor.world.close()
    assert [trade.cross_currency for trade in floor.trades("ATL")] == [True]
    assert floor.paid("ATL") == {"USD": 1_000_000} and len(floor.trades("CAM")) == 1


def test_a_clients_loss_follows_an_independent_trade_before_it_is_booked(floor):
    def clients_loss():
        floor.world.wait(0)
        return Decimal(floor.figures()["client_accounts"]["FUND"]["loss"])

    floor.declare("CAM")
    own, clients = (
        value_book([t], market_on(MONDAY), MONDAY).currencies["EUR"].initial_margin
        for t in (OWN, CLIENTS)
    )
    items, low = f"{floor.world.default}items/", price(OWN, MONDAY) + price(CLIENTS, MONDAY) - 10**8
    trade = {"kind": "independent_trade", "group": "IRS", "currency": "EUR", "price": str(low)}
    item = floor.operator.do(items, trade)
    assert clients_loss() == round(10**8 * clients / (own + clients), 2)
    floor.operator.do(f"{items}{item['id']}/strike/", {"reason": "Wrong price"})
    assert clients_loss() == 0


def test_no_trades_are_booked_to_a_firm_that_has_left(floor):
    floor.declare("CAM")
    unit, default = {"group": "IRS", "currency": "EUR"}, floor.world.default
    floor.operator.do(f"{default}items/", unit | {"kind": "independent_trade", "price": "5m"})
    proposal = floor.operator.do(f"clearing/{default}hand-over/", unit | {"member": "ELD"})
    Member.objects.filter(code="ELD").update(left_on=TUESDAY)
    assert "ELD may not clear EUR" in floor.world.approve(proposal).text


def test_a_correction_does_not_undo_what_the_book_has_changed_since_it_was_proposed(floor):
    floor.declare("CAM")
    names = ("collateral", "other_costs", "settled_value", "client_accounts")
    stated = {name: value for name, value in floor.figures().items() if name in names}
    body = {"groups": {"IRS": stated | {"collateral": "41m"}}, "reason": "More was found"}
    proposal = floor.operator.do(f"{floor.world.default}amendment/", body)
    floor.port("CAM/FUND", "ATL")
    assert refusal(floor.world.approve(proposal)) == (409, "out_of_date")
