import pytest

from closeout.web.common import paging
from tests.world import refusal


def pages(person, path):
    found = [person.get(path)]
    while found[-1]["next"]:
        found.append(person.get(found[-1]["next"]))
    return found


def test_the_pages_of_a_list_add_up_to_what_a_caller_gets_without_them(world):
    sale = world.announce("dm")
    for code in ("H1", "H2", "H3"):
        world.announce("hedging", code=code, currency="USD")
    for price in range(5):
        world.atl.bid(sale, f"5{price}m")
    for person, path in (
        (world.atl, "auctions/"),
        (world.atl, f"{sale}bids/"),
        (world.operator, "proposals/"),
        (world.operator, "people/"),
    ):
        whole, parts = person.get(path), pages(person, f"{path}?limit=2")
        assert not {"count", "next"} & whole.keys()
        assert [row for part in parts for row in part["results"]] == whole["results"]
        assert {part["count"] for part in parts} == {len(whole["results"])}
        assert len(parts[0]["results"]) == 2 < len(whole["results"])
        assert parts[0].get("sealed") == whole.get("sealed")
        assert person.get(f"{path}?limit=2&offset={10**17}")["results"] == []


def test_a_count_tells_nothing_of_sealed_bids(world):
    sale = world.announce("dm")
    world.atl.bid(sale, "50m")
    for person in (world.bri, world.operator, world.dmc):
        assert person.get(f"{sale}bids/?limit=1")["count"] == 0


@pytest.mark.parametrize("query", ["limit=0", "limit=1001", "limit=x", "offset=1", "limit=-1"])
def test_a_page_that_makes_no_sense_is_refused(world, query):
    assert refusal(world.operator.call("GET", f"members/?{query}")) == (400, "bad_input")


def test_a_long_table_is_shown_in_pages(world, monkeypatch):
    monkeypatch.setattr(paging, "ROWS", 2)
    sale = world.announce("dm")
    for price in (51, 52, 53):
        world.atl.bid(sale, f"{price}m")
    world.close()
    first, last = (world.operator.page(f"/control/{sale}{q}") for q in ("", "?page=9"))
    assert "1 to 2 of 3" in first and 'href="?page=2#bids"' in first
    assert "3 to 3 of 3" in last
    assert ("52,000,000" in first, "52,000,000" in last) == (True, False)
    assert "3 to 3 of 3" in world.atl.page(f"/{sale}?page=2")
