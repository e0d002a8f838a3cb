"""A fund in JPY: no answer of the API, and no page, gives it a decimal."""

import re

import pytest

from closeout_core.money import fund_in
from closeout_core.rulebook.house.rules_file import read_rules
from tests.closeout.apps.fund.office import Office
from tests.journeys.readers import browse
from tests.own_rules import rules_text
from tests.world import World

# These hold prices and values in the currencies of the trades, or are no amounts.
ELSEWHERE = re.compile(
    r"\.(fx|settled_value|awaiting_auction|price|threshold|lower|parameters|sections|USD per JPY)\b"
)


@pytest.fixture
def world(db, clock):
    with fund_in("JPY"):
        world = World(clock, read_rules(rules_text(currency="JPY").encode()).rules)
    office, auction = Office(world), world.announce("dm", mid_market_value="1", initial_margin="1")
    world.atl.bid(auction, "-100m")
    world.close()
    office.enter("independent_trade", group="IRS", currency="USD", price="0")
    office.demand(total="7000001")
    office.enter("recovery", amount="1000001")
    office.realise()
    return world


def with_decimals(value, place):
    if isinstance(value, dict):
        for name, each in value.items():
            yield from with_decimals(each, f"{place}.{name}")
    elif isinstance(value, list):
        for each in value:
            yield from with_decimals(each, place)
    elif re.fullmatch(r"-?[\d,]+\.\d\d", str(value)) and not ELSEWHERE.search(place):
        yield place


def test_the_api_and_the_pages_state_whole_yen(world):
    own = ["waterfall/", "assessments/", "items/", "publication/", "case/"]
    paths = ["house/", "members/", "fund/", "fund/postings/", "fund/trial-balance/"]
    answers = {path: world.operator.get(path) for path in paths}
    answers |= {path: world.operator.get(world.default + path) for path in own}
    answers["contribution"] = world.bri.get(f"{world.default}contribution/")
    answers["statement"] = world.bri.get(f"{world.default}statement/")
    answers["what-if"] = world.operator.do(f"{world.default}what-if/", {"losses": {"IRS": "1bn"}})
    found = {p for name, each in answers.items() for p in with_decimals(each, name)}
    assert not found, " ".join(sorted(found))
    pages = browse(world.bri.browser)
    assert [url for url, text in pages.items() if re.search(r"JPY -?[\d,]+\.\d", text)] == []
    assert "JPY 50,000,000" in pages["/rules/in-force/"]
