import copy

import pytest

from members.models import Role
from tests.books import upload
from tests.shared import EXAMPLES
from tests.world import DECLARATION, Person, World, uuid_of

EXAMPLE = EXAMPLES / "small-default.yaml"


def enter(world, drill) -> World:
    """The same people, in their roles in the drill."""
    inside = copy.copy(world)
    for name in ("operator", "approver", "atl", "dmc"):
        user = getattr(world, name).username
        setattr(
            inside, name, Person(Role.objects.get(user__username=user, house__drill=drill["id"]))
        )
    return inside


@pytest.fixture
def drill(world):
    return world.operator.do("drills/", {"name": "Winter"})


@pytest.fixture
def inside(world, drill):
    inside = enter(world, drill)
    inside.default = (
        f"defaults/{inside.step('defaults/', DECLARATION | {'member': 'ELD'})['default']}/"
    )
    return inside


def test_a_drill_runs_on_a_copy_with_robots_and_touches_nothing_real(world, drill, inside):
    real = [world.operator.get(path) for path in ("members/", "defaults/", "house/")]
    for code, temper in (("BRI", "stingy"), ("CAM", "absent")):
        world.operator.do(f"drills/{drill['id']}/robots/", {"member": code, "temper": temper})
    sale = inside.announce("dm", mandatory=None, mid_market_value="50m", initial_margin="8m")
    assert inside.dmc.get(sale)["drill"] and world.atl.call("GET", sale).status_code == 404
    world.wait(30)
    inside.atl.bid(sale, "49m")
    assert world.operator.get("drills/")["held"] == 0
    world.close()
    report = world.auditor.get(f"drills/{drill['id']}/")
    assert [(firm["member"], firm["came"]) for firm in report["attendance"] if firm["came"]] == [
        ("ATL", ["atl-trader"])
    ]
    atl, bri, cam = report["performance"]
    assert (atl["seconds_to_bid"], atl["seconds_to_spare"], atl["outcome"]) == (30, 570, "Won")
    assert bri["outcome"].startswith("Insufficient") and cam["outcome"] == "No bid"
    assert world.operator.get("drills/")["held"] == 1
    assert [world.operator.get(path) for path in ("members/", "defaults/", "house/")] == real
    world.operator.do(f"drills/{drill['id']}/end/")
    assert inside.atl.call("GET", sale).status_code == 401


def test_a_link_leads_into_the_drill_and_a_form_from_the_other_side_is_refused(world, inside):
    sale, real = inside.announce("dm"), world.announce("dm")
    assert "Drill." in world.atl.page(f"/{sale}") and "Drill." in world.atl.page("/auctions/")
    assert uuid_of(real) in world.atl.browser.post(f"/{real}", {"price": "1m"}).url
    assert "Drill." not in world.atl.page("/auctions/")
    stale = {"house": inside.operator.role.house_id, "code": "FX", "total_margin": "1"}
    assert world.operator.browser.post("/control/group/", stale).status_code == 409


def test_a_drill_cannot_be_used_to_reset_a_real_password(inside):
    assert inside.operator.post(f"people/{inside.atl.role_id}/invitation/").status_code == 403


def test_a_drill_from_a_case_file_has_its_members_and_proposes_its_default(world):
    file = upload("case.yaml", EXAMPLE.read_bytes().replace(b"60000000", b"70000000"))
    inside = enter(world, world.operator.do("drills/", {"name": "Case", "case_file": file}))
    assert inside.operator.get("members/")["results"][0]["contribution"] == "70000000.00"
    [proposal] = inside.approver.get("proposals/")["results"]
    assert inside.approve(proposal).status_code == 200
    assert inside.atl.get("defaults/")["results"][0]["drill"]


@pytest.mark.parametrize("sides", [{}, {"max_spread": "1m", "sold_side": "B"}])
def test_robots_bid_their_minimums_in_a_sale_of_units(world, drill, inside, sides):
    for code, temper in (("BRI", "keen"), ("CAM", "stingy")):
        world.operator.do(f"drills/{drill['id']}/robots/", {"member": code, "temper": temper})
    figures = {"mid_market_value": "60m", "initial_margin": "8m"}
    inside.announce("dm", units=6, minimums={"BRI": 2, "CAM": 3}, **figures, **sides)
    world.wait(300)
    world.close()
    outcomes = [
        row["outcome"] for row in world.auditor.get(f"drills/{drill['id']}/")["performance"]
    ]
    assert outcomes == ["No bid", "Sufficient; won 4 units", "Insufficient; won 2 units"]
