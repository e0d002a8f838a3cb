import random
from collections import Counter
from decimal import Decimal

import pytest

from closeout_core.swaps.changes import cash_flow_gaps, notional_of
from tests.auctions.sales import lines
from tests.books import cut, run_task
from tests.closeout.apps.clearing.cast import MONDAY, TUESDAY, Floor, swap
from tests.closeout.apps.portfolio.desk import EUR, lots, portfolio
from tests.closeout.apps.portfolio.test_cleared_default import UNIT, price
from tests.closeout.apps.portfolio.test_portfolio import HEDGE, offer_unit
from tests.world import quote

OWN, LONG, CLIENTS = swap("OWN", 200, "2"), swap("LONG", 70, "2.7"), swap("CLIENTS", 50, "3.5")
RELEASE = {"group": "IRS", "account": "FUND", "reason": "Not ported in time"}
FIRMS = {"mandatory": ["ATL", "BRI"], "voluntary": ["ELD"]}


@pytest.fixture
def floor(world):
    floor = Floor(world, names=("ATL", "BRI", "CAM", "CAM/FUND"), collateral="60m")
    floor.novate(OWN, "CAM"), floor.novate(LONG, "CAM"), floor.novate(CLIENTS, "CAM/FUND")
    floor.end_day()
    floor.declare("CAM")
    return floor


def assert_flat(floor):
    """For each fixed rate, as much notional pays it as receives it, to the cent."""
    net = Counter()
    for trade in (held := floor.trades()):
        [fixed] = [leg for leg in trade.legs if not leg.floating]
        net[fixed.rate, fixed.termination] += notional_of(trade) * (1 if fixed.pay else -1)
    assert set(net.values()) == {0}
    assert cash_flow_gaps([], held, TUESDAY, tolerance=Decimal("0.01")) == []


def in_estate(floor):
    accounts = floor.operator.get("clearing/accounts/")["results"]
    return sum(each["positions"] for each in accounts if each["name"].startswith(("CAM/", "CCP/")))


@pytest.mark.parametrize("seed", range(2))
def test_slices_are_booked_to_their_winners_and_the_cleared_book_stays_flat(floor, seed):
    world, dice, owed = floor.world, random.Random(seed), Counter()
    plan = run_task(world, "hedges/", EUR)
    hedge = world.step(f"tasks/{plan['id']}/auction/", HEDGE | {"invited": ["ATL"]})
    world.atl.bid(f"auctions/{hedge['subject']}/", lines=[quote(4, 0, 0)])
    world.close()
    world.operator.do(f"{world.default}accounts/release/", RELEASE)
    names = [lot["name"] for lot in cut(world, "account")]
    for name in dice.sample(names, len(names)):
        left, number = dice.choice([3, 7]), 0
        while left:
            sale = offer_unit(
                world, code=f"{name}-{(number := number + 1)}", lot=name, units=left, **FIRMS
            )
            for code, person in dice.sample([("ATL", world.atl), ("ELD", world.eld)], 2):
                if count := min(dice.randint(1, 3), left):
                    person.bid(sale, lines=lines((count, str(each := dice.randint(-99, 99)))))
                    left, owed[code] = left - count, owed[code] + count * each
            world.close()
            assert_flat(floor)
    assert in_estate(floor) == 0 and not any(each["in_book"] for each in portfolio(world)["lots"])
    assert floor.paid(member__code="ELD", kind="auction").get("EUR", 0) == -owed["ELD"]
    assert "ATL" not in str(world.eld.get("clearing/instructions/"))
    floor.end_day()
    assert abs(floor.paid(kind="variation")["EUR"]) < 1  # Each position is rounded to cents.


def test_a_winner_holds_its_units_share_of_each_swap_and_the_estate_the_rest(floor):
    cut(floor.world)
    sale = offer_unit(floor.world, lot="L1", units=3, **FIRMS)
    floor.world.atl.bid(sale, lines=lines((1, "5")))
    floor.world.close()
    assert sorted(map(notional_of, floor.trades("ATL"))) == [
        Decimal("23333333.33"),
        Decimal("66666666.67"),
    ]
    assert sorted(map(notional_of, floor.trades("CAM"))) == [
        Decimal("46666666.67"),
        Decimal("133333333.33"),
    ]
    assert floor.port("CAM/FUND", "ATL")["state"] == "accepted"


def test_a_client_bears_the_cost_of_its_own_lot_and_of_no_other(floor):
    world = floor.world
    world.operator.do(f"{world.default}accounts/release/", RELEASE)
    cut(world, "account")
    own, clients = sorted(
        lots(world), key=lambda name: lots(world)[name]["about"] == "Account FUND"
    )
    world.atl.bid(
        offer_unit(world, lot=own, **FIRMS), price(OWN, MONDAY) + price(LONG, MONDAY) - 10**8
    )
    world.atl.bid(offer_unit(world, code="D2", lot=clients, **FIRMS), price(CLIENTS, MONDAY) - 1000)
    world.close()
    assert floor.figures()["client_accounts"]["FUND"]["loss"] == "1000.00"


def test_a_whole_currency_takes_a_client_that_was_not_released_only_after_a_warning(floor):
    proposal = run_task(floor.world, "units/", UNIT)["output"]["proposal"]
    summary = dict(floor.operator.get(f"proposals/{proposal}/")["summary"])
    assert "This also sells FUND, held for a client and not released" in summary["Warning"]


def test_a_lot_that_is_sold_independently_is_booked_to_its_buyer_alone(floor):
    world = floor.world
    cut(world)
    world.operator.do(
        f"{world.default}items/", EUR | {"kind": "independent_trade", "lot": "L1", "price": "5m"}
    )
    world.step(f"clearing/{world.default}hand-over/", EUR | {"member": "ATL"})
    world.wait(0)
    assert (len(floor.trades("ATL")), len(floor.trades("CAM/FUND")), in_estate(floor)) == (2, 1, 1)
