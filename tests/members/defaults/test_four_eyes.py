import pytest
from django.db import IntegrityError
from django.db.models import F

from closeout_core.rulebook import parameters
from members.defaults.models import Proposal
from tests.world import DECLARATION, refusal


def test_nothing_happens_until_another_operator_approves(world):
    proposal = world.propose("dm").json()
    own = world.operator.post(f"proposals/{proposal['id']}/approval/")
    assert refusal(own) == (403, "not_allowed")
    assert world.atl.get("auctions/")["results"] == []
    assert world.approve(proposal).status_code == 200
    assert refusal(world.approve(proposal)) == (409, "already_decided")
    assert [auction["code"] for auction in world.atl.get("auctions/")["results"]] == ["D1"]


def test_the_database_itself_refuses_an_approval_by_the_proposer(world):
    with pytest.raises(IntegrityError):
        Proposal.objects.update(decided_by=F("proposed_by"))


def test_a_rejected_auction_frees_its_code_and_its_unit(world):
    proposal = world.propose("dm").json()
    world.approver.do(f"proposals/{proposal['id']}/rejection/", {"reason": "Too early"})
    assert refusal(world.approve(proposal)) == (409, "already_decided")
    assert world.propose("dm").status_code == 201


def test_an_approval_that_fails_leaves_the_proposal_pending(world):
    body = DECLARATION | {"member": "ELD"}
    first, second = (world.operator.do("defaults/", body | {"reason": why}) for why in "12")
    world.approve(first)
    assert "in default already" in world.approve(second).json()["message"]
    assert world.operator.get(f"proposals/{second['id']}/")["state"] == "pending"


def test_a_default_keeps_the_balances_and_rules_that_it_began_with(world, monkeypatch):
    before = world.operator.get(f"{world.default}case/")
    world.operator.do("members/", {"code": "ATL", "requirements": {"IRS": "1"}})
    monkeypatch.setattr(parameters, "HISTORY", ())
    assert world.operator.get(f"{world.default}case/") == before
    assert float(before["parameters"]["penalty_cap"]) == 5e6


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"member": "XYZ"}, "member"),
        ({"date": "2020-01-01"}, "date"),
        ({"date": "2026-12-15"}, "date"),
        ({"groups": {}}, "groups"),
        ({"groups": {"FX": {}}}, "groups.FX"),
        (
            {"parameters": parameters.in_force(parameters.EARLIEST).model_dump(mode="json")},
            "parameters",
        ),
    ],
)
def test_a_bad_declaration_names_its_fault(world, change, place):
    response = world.operator.post("defaults/", DECLARATION | {"member": "ELD"} | change)
    assert [fault["place"] for fault in response.json()["faults"]] == [place]
