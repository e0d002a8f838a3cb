from django.db import connection
from django.test.utils import CaptureQueriesContext

from members.models import Member
from tests.world import DECLARATION, quote

SWAP = {"currency": "EUR", "product": "IRS", "tenor": "10Y", "notional": "100m"}


def queries_with(world, count, defaulter):
    for number in range(Member.objects.filter(house=world.first.house).count(), count):
        world.add_firm(f"F{number}", requirements={"IRS": "1m"})
        world.add(f"trader{number}", "trader", f"F{number}")
    world.default = (
        f"defaults/{world.step('defaults/', DECLARATION | {'member': defaulter})['default']}/"
    )
    firms = [m.code for m in world.first.house.members.filter(defaulted_at=None)]
    sale, hedge = world.announce("dm", mandatory=None), world.announce("hedging", invited=firms)
    world.atl.bid(sale, "50m")
    world.atl.bid(hedge, lines=[quote(2, -1, -1)])
    survey = world.operator.do("surveys/", {"group": "IRS", "questions": [SWAP]})["id"]
    world.close()
    drill = world.operator.do("drills/", {"name": "Copy"})["id"]
    urls = [
        *(
            "/control/members/",
            "/people/",
            "/control/participants/",
            "/notices/",
            "/control/journal/?topic=members",  # A page makes a query for each kind of entry on it.
        ),
        *(
            f"/control/{path}"
            for path in (sale, hedge, world.default, f"{world.default}waterfall/")
        ),
        *(f"/control/{world.default}{k}-auctions/new/?unit=IRS/USD" for k in ("dm", "hedging")),
        *(f"/surveys/{survey}/", f"/control/drills/{drill}/"),
    ]
    world.operator.page("/account/")
    counts = []
    for url in urls:
        with CaptureQueriesContext(connection) as captured:
            world.operator.page(url)
        counts.append(len(captured))
    return counts


def test_list_pages_make_as_many_queries_for_200_firms_as_for_20(world):
    assert queries_with(world, 20, "ELD") == queries_with(world, 200, "CAM")
