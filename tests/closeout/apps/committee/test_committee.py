import pytest
from django.core import mail
from django.utils import timezone

from members import house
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


def test_advice_against_all_auctions_of_a_kind_stands_for_each(world):
    advise(world, None, "against")
    proposal = world.propose("dm").json()
    assert "drafts a notice to BaFin" in dict(proposal["summary"])["Committee"]
    world.approve(proposal)
    assert "Wait for London" in decisions(world)[0]["bafin_draft"]
    proposal = world.propose("dm", code="D2", currency="USD").json()
    advise(world, proposal["subject"], "for")
    world.approve(proposal)
    assert decisions(world)[0]["follows_advice"]


def test_a_committee_of_several_groups_is_convened_and_the_report_has_its_course(world):
    for code in ("FX", "REPO"):
        house.save_group(
            world.first, house.GroupDetails(code=code, total_margin="1"), timezone.now()
        )
    new = {"name": "Others", "groups": ["FX", "REPO"], "established_on": "2026-06-01"}
    assert (
        "has a committee already"
        in world.operator.post("committees/", new | {"groups": ["IRS"]}).text
    )
    others, [own] = world.operator.do("committees/", new), world.dmc.get("committees/")["results"]
    assert sorted(others["groups"]) == ["FX", "REPO"]

    world.add("deputy", "dmc", "BRI", ["IRS"], email="deputy@brigadoon.example")
    meeting = {
        "default": world.default_id,
        "starts_at": "2026-12-14T10:00:00Z",
        "place": "Call",
        "agenda": "Hedge?",
    }
    assert (
        world.operator.post("meetings/", meeting | {"committee": others["id"]}).status_code == 400
    )
    world.operator.do("meetings/", meeting | {"committee": own["id"]})
    world.wait(0)
    assert [(sent.to, sent.subject) for sent in mail.outbox] == [
        (["deputy@brigadoon.example"], "Meeting of IRS")
    ]

    advise(world, None, "against")
    world.announce("dm")
    world.operator.do(f"decisions/{decisions(world)[0]['id']}/bafin/")
    report = world.auditor.call("GET", f"{world.default}report/").text
    assert "Committee convened" in report and "BaFin informed" in report
