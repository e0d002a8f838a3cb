import re
from importlib import import_module

from django.apps import apps

from auctions.models import Auction
from tests.world import DECLARATION

FIRST = "DM Auction D1 (Default of Icarus Capital)"
SECOND = "DM Auction D1 (Default of El Dorado Trust)"


def titles(person):
    return sorted(each["title"] for each in person.get("auctions/")["results"])


def propose_in_a_second_default(world, **more):
    world.announce("dm")
    second = world.step("defaults/", DECLARATION | {"member": "ELD"} | more)["default"]
    world.default = f"defaults/{second}/"
    return world.propose("dm").json()


def test_auctions_of_one_code_are_told_apart_wherever_they_are_listed_or_chosen(world):
    proposal = propose_in_a_second_default(world)
    assert proposal["title"] == f"Announce {SECOND}"
    assert titles(world.atl) == ["DM Auction D1"]  # A bidder knows nothing of the proposal.
    world.approve(proposal)
    assert titles(world.atl) == titles(world.operator) == [SECOND, FIRST]
    for person, page in (
        (world.atl, "/"),
        (world.operator, "/control/"),
        (world.dmc, "/admin/"),
        (world.dmc, "/admin/auctions/auction/"),
    ):
        text = person.browser.get(page, follow=True).text
        assert FIRST in text and SECOND in text, page
    assert [each for each in world.atl.get("notices/")["results"] if SECOND in each["subject"]]
    for person, form in ((world.dmc, "advice"), (world.operator, "decision")):
        page = person.page(f"/admin/committee/{form}/add/")
        assert re.findall(r">([^<>]*D1[^<>]*)</option>", page) == [
            "Default of El Dorado Trust: DM Auction D1, EUR in IRS (open)",
            "Default of Icarus Capital: DM Auction D1, EUR in IRS (open)",
        ]


def test_so_are_those_of_the_first_release_and_of_defaults_of_one_name(world):
    world.approve(propose_in_a_second_default(world, name="Default of Icarus Capital"))
    both = [f"DM Auction D1 (Default of Icarus Capital, {code})" for code in ("ELD", "ICA")]
    assert titles(world.atl) == both
    Auction.objects.update(qualifier="")
    import_module("auctions.migrations.0003_qualifier").qualify_namesakes(apps, None)
    assert titles(world.atl) == both
