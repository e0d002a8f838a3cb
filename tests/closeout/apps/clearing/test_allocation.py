import pytest

from members.models import Volume
from tests.closeout.apps.clearing.cast import MONDAY, clauses, submission, swap
from tests.closeout.apps.clearing.test_changes import sizes


@pytest.fixture
def bunched(floor):
    """BRI clears a fund manager's block, which pays the fixed rate on 100 million."""
    floor.open("BRI/BLOCKS", suspension=True)
    [floor.block, _] = floor.novate(swap("BLOCK"), "BRI/BLOCKS", "CAM")
    return floor


def allocate(floor, trade, to="ATL/FUND", token="approved"):
    [answer] = floor.submit(trade, first=to, second="BRI/BLOCKS", token=token, allocation=True)
    return answer


def test_a_block_is_allocated_to_a_client_of_another_member_and_the_offset_is_netted(bunched):
    assert allocate(bunched, swap("A", 60))["state"] == "accepted"
    assert sizes(bunched, "BRI/BLOCKS") == [-60, 100]
    waiting = allocate(bunched, swap("B", 15), token="")
    assert bunched.consent(bunched.world.bri, waiting)["state"] == "waiting"
    assert bunched.consent(bunched.world.atl, waiting)["state"] == "accepted"
    assert bunched.end_day()["net"] == {"EUR": "0.00"}
    assert (sizes(bunched, "BRI/BLOCKS"), sizes(bunched, "ATL/FUND")) == ([25], [15, 60])
    assert sum(Volume.objects.filter(day=MONDAY).values_list("amount", flat=True)) == 200_000_000


def test_an_allocation_needs_an_unallocated_trade_to_net_with(bunched):
    allocate(bunched, swap("A", 60))
    over = allocate(bunched, swap("B", 41))
    assert clauses(over) == ["1.2.3(1)(i)"] and "EUR 1,000,000.00" in over["reasons"][0]["message"]
    assert "BLOCKS" not in str(bunched.seen(over, bunched.world.atl))
    for other in (swap("C", 1, "2.6"), swap("D", 1, term="9Y"), swap("E", 1, pay=False)):
        assert clauses(allocate(bunched, other)) == ["1.2.3(1)(i)"]
    assert clauses(allocate(bunched, swap("F", 1), to="ATL")) == ["2.7.3(2)(b)"]
    assert allocate(bunched, swap("G", 40))["state"] == "accepted"


def test_a_suspension_account_takes_no_package_stays_netted_and_may_transfer(bunched):
    pair, package = (swap("A"), swap("B")), {"id": "X", "size": 2}
    refused, _ = bunched.submit(*pair, first="BRI/BLOCKS", token="approved", package=package)
    assert set(clauses(refused)) == {"1.2.3(1)(j)"}
    both = submission(pair, package=package, allocation=True)
    assert bunched.source.post("clearing/trades/", both).status_code == 400
    ending = bunched.world.bri.post(f"{bunched.path('BRI/BLOCKS')}netting/", {"level": "none"})
    assert "netted every day" in ending.text
    given = bunched.transfer("BRI/BLOCKS", bunched.block, to_member="ATL").json()
    assert bunched.consent(bunched.world.atl, given, account="FUND")["state"] == "accepted"
    own = {"member": "CAM", "code": "X", "kind": "own", "group": "IRS", "suspension": True}
    assert "is a client account" in bunched.operator.post("clearing/accounts/", own).text
