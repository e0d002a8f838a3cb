import pytest

from tests.world import DECLARATION


def advise(world, auction, stance):
    advice = {
        "matter": "dm_auction",
        "stance": stance,
        "text": "Wait for London",
        "auction": auction,
    }
    world.dmc.do(f"{world.default}advice/", advice)


def decisions(world):
    return world.operator.get(f"{world.default}decisions/")["results"]


@pytest.mark.parametrize(
    ("stances", "verdict", "follows"),
    [
        (["for"], "approval", True),
        (["against"], "approval", False),
        (["change"], "approval", False),
        (["against", "for"], "approval", True),
        (["for"], "rejection", False),
        (["against"], "rejection", True),
    ],
)
def test_departing_from_the_advice_drafts_the_notice_to_bafin(world, stances, verdict, follows):
    proposal = world.propose("dm").json()
    for stance in stances:
        advise(world, proposal["subject"], stance)
    world.approver.do(f"proposals/{proposal['id']}/{verdict}/", {"reason": "So"})
    [decision] = decisions(world)
    assert decision["follows_advice"] is follows
    assert ("Wait for London" in decision["bafin_draft"]) is not follows


def test_the_notice_stays_a_next_step_until_it_is_sent(world):
    def due():
        return any("BaFin" in step["text"] for step in world.operator.get(world.default)["steps"])

    proposal = world.propose("dm").json()
    advise(world, proposal["subject"], "against")
    world.approve(proposal)
    assert due()
    world.operator.do(f"decisions/{decisions(world)[0]['id']}/bafin/")
    assert not due()


def test_a_seat_shows_nothing_until_the_agreement_is_signed_and_late_dates_are_flagged(world):
    deputy, [committee] = world.add("deputy", "dmc", "BRI"), world.dmc.get("committees/")["results"]
    seat = {"username": "deputy", "kind": "deputy", "notified_on": "2026-03-02"}
    world.operator.do(f"committees/{committee['id']}/seats/", seat)
    assert deputy.get("defaults/")["results"] == []
    world.operator.do(f"committees/{committee['id']}/seats/", seat | {"agreed_on": "2026-04-03"})
    assert len(deputy.get("defaults/")["results"]) == 1
    member, late = deputy.get("committees/")["results"][0]["seats"]
    assert member["warnings"] == []
    assert [warning[-8:] for warning in late["warnings"]] == ["(4.1.8).", "(4.1.7)."]
    world.operator.do(f"committees/{committee['id']}/seats/{late['id']}/", method="DELETE")
    assert deputy.get("defaults/")["results"] == []


def test_the_adviser_from_a_defaulted_firm_is_shut_out(world):
    world.step("defaults/", DECLARATION | {"member": "CAM"})
    assert world.dmc.get("defaults/")["results"] == []
