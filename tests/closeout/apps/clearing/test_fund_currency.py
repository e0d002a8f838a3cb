"""The cleared book of a house whose fund is not in EUR. Its market has the ECB's rates per euro."""

from decimal import Decimal
from fractions import Fraction

import pytest

from closeout.apps.clearing.models import AccountBook
from closeout_core.money import fund_in
from closeout_core.rulebook.house.rules_file import read_rules
from tests.closeout.apps.clearing.cast import MONDAY, TUESDAY, Floor, market_on, swap
from tests.own_rules import rules_text
from tests.world import World


@pytest.fixture
def floor(db, clock):
    """Only the set-up is told the currency. Requests and jobs must find it themselves."""
    with fund_in("JPY"):
        world = World(clock, read_rules(rules_text(currency="JPY").encode()).rules)
        return Floor(world, names=("ATL", "CAM"), collateral="9bn")


def per_euro(currency, day):
    return Fraction(repr(market_on(day).fx[currency].latest(day)))


def test_margin_collateral_and_a_defaults_rates_are_in_the_funds_currency(floor):
    assert "JPY amounts have no decimals" in floor.deposit("CAM", "0.50").text
    floor.novate(swap("USD", curve="USD-SOFR", rate="4"), "CAM", "ATL")
    floor.end_day()
    account = floor.account("CAM")
    in_dollars = Fraction(
        AccountBook.objects.get(id=floor.ids["CAM"]).statements.get().margins["USD"]
    )
    in_yen = in_dollars * per_euro("JPY", MONDAY) / per_euro("USD", MONDAY)
    assert abs(Fraction(account["initial_margin"]) - in_yen) <= 1 < in_yen
    assert account["collateral"] == "9000000000" and "." not in account["requirement"]

    floor.declare("CAM")
    case = floor.operator.get(f"{floor.world.default}case/")
    crossed = per_euro("USD", MONDAY) / per_euro("JPY", MONDAY)
    assert case["currency"] == "JPY" and case["date"] == str(TUESDAY)
    assert abs(Fraction(Decimal(case["fx"]["USD"])) - crossed) < Fraction(1, 10**12)
