"""For each four-eyes action: how to propose it, and something that changes what it rests on."""

import base64
from collections.abc import Callable
from datetime import timedelta
from typing import NamedTuple

from django.utils import timezone

from closeout_core.rulebook.house.rules_file import read_rules
from members.models import House
from tests.books import FUTURES, load_positions, upload
from tests.closeout.apps.clearing.cast import Floor, swap
from tests.closeout.apps.fund.office import Office
from tests.own_rules import later_rules
from tests.world import DECLARATION, HEDGING, NAMES, WINDOW, quote

WHY = {"reason": "As agreed"}
UNIT = {"group": "IRS", "currency": "EUR"}


class Scenario(NamedTuple):
    path: str
    body: dict | None
    change: Callable[[], object]
    changed: tuple[str, str, str]  # The fact, what it was, and what it is afterwards.
    method: str = "POST"


def later(seconds):
    return {"closes_at": (timezone.now() + timedelta(seconds=seconds)).isoformat(), **WHY}


def declare(world):
    return Scenario(
        "defaults/",
        DECLARATION | {"member": "ELD"},
        lambda: Office(world).moved("cash", "ELD", amount="5m"),
        ("Held by ELD in the fund", "EUR 10,000,000.00", "EUR 15,000,000.00"),
    )


def amend(world):
    def corrected(collateral):
        groups = {"IRS": DECLARATION["groups"]["IRS"] | {"collateral": collateral}}
        return {"fx": DECLARATION["fx"], "groups": groups, **WHY}

    path = f"{world.default}amendment/"
    return Scenario(
        path,
        corrected("35m"),
        lambda: world.step(path, corrected("40m")),
        ("IRS: collateral", "EUR 30,000,000.00", "EUR 40,000,000.00"),
    )


def announce(world):
    first = world.announce("hedging")
    world.atl.bid(first, lines=[quote(3, 1000, -2000)])
    return Scenario(
        f"{world.default}hedging-auctions/",
        {**UNIT, **HEDGING, "code": "H2", "window_seconds": WINDOW},
        world.close,
        ("Units sold in Hedging Auction H1", "none", "3"),
    )


def _extended_meanwhile(world, route, body):
    sale = world.announce("dm")
    return Scenario(
        sale + route,
        body,
        lambda: world.step(f"{sale}extension/", later(900)),
        ("Closing time", "14 Dec 2026, 10:10:00 CET", "14 Dec 2026, 10:15:00 CET"),
    )


def extend(world):
    return _extended_meanwhile(world, "extension/", later(1200))


def decide(world):
    sale = world.announce("dm")
    world.operator.do(f"{sale}hold/")
    world.close()
    return Scenario(
        f"{sale}decision/",
        WHY,
        lambda: world.step(f"{sale}excuses/", {"members": ["BRI"], **WHY}),
        ("Must bid, and have not", "ATL, BRI, CAM", "ATL, CAM"),
    )


def cancel(world):
    return _extended_meanwhile(world, "cancellation/", WHY)


def override(world):
    path, figures = f"{world.announce('dm')}figures/", {"initial_margin": "9m", **WHY}
    return Scenario(
        path,
        figures | {"mid_market_value": "49m"},
        lambda: world.step(path, figures | {"mid_market_value": "48m"}),
        ("Official Mid-Market Value", "EUR 50,123,456.78", "EUR 48,000,000.00"),
    )


def phoned(world):
    sale = world.announce("dm")
    return Scenario(
        f"{sale}phoned-bids/",
        {"member": "ATL", "price": "45m", "approver": "approver", **WHY},
        lambda: world.atl.bid(sale, "44m"),
        ("Latest bid of ATL", "none", "version 1, of 14 Dec 2026, 10:00:00 CET"),
    )


def excuse(world):
    sale = world.announce("dm")
    return Scenario(
        f"{sale}excuses/",
        {"members": ["BRI"], **WHY},
        lambda: world.bri.bid(sale, "44m"),
        ("Bid of BRI", "none", "one stands"),
    )


def hand_over(world):
    floor = Floor(world, names=("ATL", "BRI", "CAM"), collateral="40m")
    floor.novate(swap("OWN", 200, "2"), "CAM")
    floor.end_day()
    floor.declare("CAM")
    office = Office(world)
    sold = office.enter("independent_trade", **UNIT, price="5m")

    def sell_dearer():
        world.operator.do(f"{world.default}items/{sold['id']}/strike/", WHY)
        office.enter("independent_trade", **UNIT, price="6m")

    return Scenario(
        f"clearing/{world.default}hand-over/",
        UNIT | {"member": "ELD"},
        sell_dearer,
        ("Trades awaiting a buyer", "1 at EUR 5,000,000.00", "1 at EUR 6,000,000.00"),
    )


def record_porting(world):
    load_positions(world)
    more = FUTURES.splitlines()[0] + "\nPENSIONS,POS-5,Bund Jun 27,1,EUR,100,2000,,,"
    return Scenario(
        f"{world.default}accounts/ported/",
        {"group": "IRS", "account": "PENSIONS", "to": "Atlantis", "settled_value": {"EUR": "1m"}},
        lambda: load_positions(world, more),
        ("Positions of account PENSIONS", "1 in EUR", "1 in EUR; 1 in EUR"),
    )


def demand(world):
    """The fund of 200m, and the house's 30m, leave 50m of a loss of 280m."""
    office = Office(world)
    office.sell(loss=280)
    return Scenario(
        f"{world.default}demands/",
        {"group": "IRS", "total": "50m"},
        lambda: office.enter("cost", group="IRS", amount="-50m"),
        ("Uncovered in IRS", "EUR 50,000,000.00", "EUR 0.00"),
    )


def _demand_of_atl(office):
    office.sell(loss=280)
    office.demand(amounts={"ATL": "10m"})
    return office.assessments()["demands"][0]["id"]


def withdraw_demands(world):
    number = _demand_of_atl(office := Office(world))
    return Scenario(
        f"{world.default}demands/withdrawal/",
        {"demands": [number], **WHY},
        lambda: office.enter("further_contribution", member="ATL", group="IRS", amount="4m"),
        (f"Owed by ATL on demand {number}", "EUR 10,000,000.00", "EUR 6,000,000.00"),
    )


def publish(world):
    """Of 58m the defaulter pays 20m and the house 20m. ELD has 10m of the survivors' 180m."""
    office = Office(world)
    office.sell(loss=58)
    return Scenario(
        f"{world.default}publication/",
        None,
        lambda: office.enter("cost", group="IRS", amount="18m"),
        ("Taken now from El Dorado Trust (ELD)", "EUR 1,000,000.00", "EUR 2,000,000.00"),
    )


def finish(world):
    number = _demand_of_atl(office := Office(world))
    office.realise()
    return Scenario(
        f"{world.default}finish/",
        None,
        lambda: office.enter("further_contribution", member="ATL", group="IRS", amount="4m"),
        (f"Owed by ATL on demand {number}", "EUR 10,000,000.00", "EUR 6,000,000.00"),
    )


def post(world):
    def requirement(amount):
        return {"kind": "requirement", "member": "ELD", "group": "IRS", "amount": amount}

    return Scenario(
        "fund/movements/",
        requirement("12m"),
        lambda: world.step("fund/movements/", requirement("15m")),
        ("IRS requirement of ELD", "EUR 10,000,000.00", "EUR 15,000,000.00"),
    )


def reverse(world):
    office = Office(world)
    return Scenario(
        f"fund/postings/{office.moved('cash', 'ELD', amount='5m')}/reversal/",
        WHY,
        lambda: office.moved("release", "ELD", amount="2m"),
        ("Excess of ELD", "EUR 5,000,000.00", "EUR 3,000,000.00"),
    )


def four_eyes(world):
    world.operator.do("house/four-eyes/", {"four_eyes_on_money": True}, "PUT")


def save_house(world):
    four_eyes(world)
    return Scenario(
        "house/",
        {"name": "Utopia Clearing", "dedicated_amount": "20m", "ssitg": "12m"},
        lambda: Office(world).moved("own_resources", resource="ssitg", amount="5m"),
        ("SSITG", "EUR 10,000,000.00", "EUR 15,000,000.00"),
        "PUT",
    )


def save_group(world):
    four_eyes(world)
    return Scenario(
        "groups/",
        {"code": "EQD", "total_margin": "2bn"},
        lambda: world.step("groups/", {"code": "EQD", "total_margin": "3bn"}),
        ("Total margin in EQD", "EUR 1,000,000,000.00", "EUR 3,000,000,000.00"),
    )


def _excess_paid_in(world, path, body):
    four_eyes(world)
    return Scenario(
        path,
        body,
        lambda: Office(world).moved("cash", "ELD", amount="5m"),
        ("Excess contribution of ELD", "none", "EUR 5,000,000.00"),
    )


def save_member(world):
    member = {"code": "ELD", "name": NAMES["ELD"], "requirements": {"IRS": "10m"}, "excess": "1m"}
    return _excess_paid_in(world, "members/", member)


def apply_import(world):
    file = upload("funds.csv", b"member,group,requirement,excess\nELD,IRS,10000000,1000000\n")
    number = world.operator.do("imports/contributions/", file)["id"]
    return _excess_paid_in(world, f"imports/{number}/application/", None)


def enter_items(world):
    four_eyes(world)
    path, recovery = f"{world.default}items/", {"kind": "recovery", "amount": "1m"}
    return Scenario(
        path,
        recovery,
        lambda: world.step(path, recovery | {"note": "From the liquidator"}),
        ("Times entered: Recovery of EUR 1,000,000.00 from the estate", "0", "1"),
    )


def strike_item(world):
    path = f"{world.default}items/{Office(world).enter('recovery', amount='1m')['id']}/strike/"
    four_eyes(world)
    return Scenario(
        path,
        WHY,
        lambda: world.step(path, {"reason": "Entered twice"}),
        ("Recovery of EUR 1,000,000.00 from the estate", "stands", "struck"),
    )


def move_collateral(world):
    path = f"{Floor(world, names=('ATL',)).path('ATL')}collateral/"
    four_eyes(world)
    return Scenario(
        path,
        {"amount": "-5m", "reference": "R1"},
        lambda: world.step(path, {"amount": "-4m", "reference": "R1"}),
        ("Reference recorded already", "no", "yes"),
    )


def end_four_eyes(world):
    four_eyes(world)
    return Scenario(
        "house/four-eyes/",
        {"four_eyes_on_money": False},
        lambda: House.objects.update(four_eyes_on_money=False),
        ("Four eyes on all money", "on", "off"),
        "PUT",
    )


def adopt_rules(world):
    other = later_rules(name="Other rules")
    coming = read_rules(base64.b64decode(other["content"])).rules.identity
    return Scenario(
        "rules/",
        later_rules(),
        lambda: world.step("rules/", other),
        ("Rules to come", "none", coming),
    )


# By the key of its action. A new action fails `test_approvals` until it has a scenario here.
SCENARIOS = {
    scenario.__name__: scenario
    for scenario in (
        *(declare, amend, announce, extend, decide, cancel, override, phoned, excuse, hand_over),
        *(demand, withdraw_demands, publish, finish, post, reverse),
        *(save_house, save_group, save_member, apply_import, enter_items, strike_item),
        *(move_collateral, end_four_eyes, adopt_rules, record_porting),
    )
}
