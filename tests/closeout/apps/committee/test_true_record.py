"""The committee's record stays true when proposals are taken back, repeated or cancelled."""

import re
from importlib import import_module

import pytest
from django.apps import apps
from django.core import mail
from django.utils import timezone

from closeout.apps.committee.advice import advice_for
from closeout.apps.committee.models import Advice, Decision, Meeting, Seat
from members.defaults.models import Proposal
from tests.closeout.apps.committee.test_committee import advise, decisions
from tests.world import DECLARATION, refusal, uuid_of

WHY = {"reason": "A slip"}
MEETING = {"starts_at": "2026-12-14T10:00:00Z", "place": "Call", "agenda": "Camelot is late"}


def dropped(world, stance, by=None, **terms):
    proposal = world.propose("dm", **terms).json()
    advise(world, proposal["subject"], stance)
    (by or world.operator).do(f"proposals/{proposal['id']}/rejection/", WHY)
    return proposal["subject"]


def alerts(world):
    steps = world.operator.get(world.default)["steps"]
    return [step["text"] for step in steps if re.search("committee|board|BaFin", step["text"])]


def report(world):
    return world.auditor.call("GET", f"{world.default}report/").text


def decide(world, auction, follows):
    new = {"matter": "dm_auction", "text": "So be it", "follows_advice": follows}
    return world.operator.post(f"{world.default}decisions/", new | {"auction": uuid_of(auction)})


@pytest.mark.parametrize("again", [{}, {"code": "D9"}, {"window_seconds": 60}, {"currency": "USD"}])
def test_advice_against_survives_a_proposal_being_taken_back_and_made_again(world, again):
    dropped(world, "against")
    proposal = world.propose("dm", **again).json()
    assert "an earlier proposal" in dict(proposal["summary"])["Committee"]
    assert "Wait for London" in world.approver.page(f"/control/proposals/{proposal['id']}/")
    assert "Wait for London" in world.dmc.page(
        f"/admin/auctions/auction/{proposal['subject']}/change/"
    )
    world.approve(proposal)
    [decision] = decisions(world)
    assert not decision["follows_advice"] and "Wait for London" in decision["bafin_draft"]
    assert "not held" not in report(world)


def test_it_passes_neither_to_another_unit_nor_beyond_the_auction_that_was_held(world):
    dropped(world, "against")
    world.announce("dm", code="D2", currency="USD")
    assert decisions(world) == []
    world.announce("dm")
    world.close()  # Nobody bids, so the unit is offered again.
    world.announce("dm", code="D3")
    assert [each["about"] for each in decisions(world)] == ["DM Auction D1"]


def test_the_board_says_whether_new_terms_meet_a_wish_for_changes(world):
    dropped(world, "change")
    sale = world.announce("dm", window_seconds=900)
    assert decisions(world) == []
    assert alerts(world) == [
        "The committee asked for changes to DM Auction D1, which is announced. "
        "The board must decide."
    ]
    decide(world, sale, True)
    assert alerts(world) == []


def test_the_same_terms_again_depart_from_a_wish_for_changes(world):
    dropped(world, "change")
    world.announce("dm")
    assert not decisions(world)[0]["follows_advice"]


def test_a_rejection_is_overtaken_once_the_auction_is_held(world):
    dropped(world, "against", by=world.approver)
    world.announce("dm")
    world.close()
    held, rejected = decisions(world)
    assert rejected["overtaken"] == "It was proposed again as DM Auction D1, which was held."
    assert (held["follows_advice"], held["overtaken"]) == (False, "")
    assert "not held" not in report(world) and '"Followed"' not in report(world)


@pytest.mark.parametrize("general", [False, True])
def test_advice_against_a_scheduled_auction_needs_a_decision(world, general):
    world.add("third", "operator", email="third@utopia.example")
    world.operator.role.house.roles.update(sponsor=None)
    sale = world.announce("dm", opens_at="2026-12-14T12:00:00Z")
    advise(world, None if general else uuid_of(sale), "against")
    world.wait(0)
    assert [each.subject for each in mail.outbox if each.to == ["third@utopia.example"]] == [
        "Advice against DM Auction D1"
    ]
    for page in ("/control/", f"/control/{world.default}", f"/control/{sale}"):
        assert "which is announced. The board must decide." in world.operator.page(page)

    decide(world, sale, True)
    assert alerts(world) == [
        "The board follows the advice against DM Auction D1, which is not cancelled."
    ]
    world.wait(4 * 3600)
    assert "which was held" in alerts(world)[0] and '"Followed"' not in report(world)
    assert "held against the advice" in decide(world, sale, True).text
    decide(world, sale, False)
    assert ["BaFin must be told" in text for text in alerts(world)] == [True]


@pytest.mark.parametrize(("stance", "follows"), [("against", True), ("for", False)])
def test_cancelling_an_auction_is_a_decision_on_the_advice(world, stance, follows):
    sale = world.announce("dm")
    advise(world, uuid_of(sale), stance)
    world.step(f"{sale}cancellation/", WHY)
    [decision] = decisions(world)
    assert (decision["text"], decision["follows_advice"]) == (
        "DM Auction D1 is cancelled.",
        follows,
    )
    assert len(alerts(world)) == (not follows)


def test_an_objection_ends_when_its_giver_relents_and_none_arises_after_the_close(world):
    sale = world.announce("dm")
    advise(world, uuid_of(sale), "against"), advise(world, uuid_of(sale), "for")
    assert alerts(world) == []
    world.close()
    advise(world, uuid_of(sale), "against"), advise(world, None, "against")
    assert alerts(world) == []


def test_an_approval_that_followed_the_advice_is_overtaken_when_the_advice_turns(world):
    dropped(world, "for")
    advise(world, uuid_of(world.announce("dm")), "against")
    world.close()
    assert "although the committee had advised against it" in decisions(world)[0]["overtaken"]
    assert '"Followed"' not in report(world)


def test_taking_back_or_clearing_a_lapsed_proposal_is_no_decision(world):
    dropped(world, "for")
    lapsed = world.propose("dm", opens_at="2026-12-14T09:01:00Z").json()
    world.wait(120)
    world.approver.do(f"proposals/{lapsed['id']}/rejection/", WHY)
    assert decisions(world) == alerts(world) == []


def test_a_notice_that_is_no_longer_true_is_withdrawn_with_a_reason(world):
    dropped(world, "for", by=world.approver)
    world.announce("dm")
    assert alerts(world)[0].endswith("which is announced. Send it, or withdraw it.")
    notice = f"decisions/{decisions(world)[1]['id']}/bafin/"
    assert world.operator.post(f"{notice}withdrawal/", {"reason": ""}).status_code == 400
    world.operator.do(f"{notice}withdrawal/", {"reason": "It goes ahead after all"})
    assert alerts(world) == []
    assert world.auditor.get("journal/")["results"][0]["text"] == (
        "Withdrew the drafted notice to BaFin on DM Auction D1. It goes ahead after all"
    )
    assert "It goes ahead after all" in report(world)
    for path in (notice, f"{notice}withdrawal/"):
        assert refusal(world.operator.post(path, WHY)) == (409, "withdrawn")


def test_withdrawing_a_true_notice_reopens_the_question_and_a_sent_one_stays(world):
    advise(world, None, "against")
    sale = world.announce("dm")
    page = f"/admin/committee/decision/{decisions(world)[0]['id']}/"
    assert "Withdraw it" in world.operator.page(f"{page}change/")
    assert world.operator.browser.post(f"{page}withdraw/", WHY).status_code == 302
    assert "This draft is not to be sent" in world.operator.page(f"{page}change/")
    assert alerts(world)[0].endswith("The board must decide.")

    notice = f"decisions/{decide(world, sale, False).json()['id']}/bafin/"
    world.operator.do(notice)
    assert refusal(world.operator.post(f"{notice}withdrawal/", WHY)) == (409, "already_sent")


def test_what_the_first_release_recorded_of_a_proposal_taken_back_is_put_right(world):
    """It stored "not held" and "follows", and then announced the repeat without a decision."""
    first = dropped(world, "against")
    world.announce("dm")
    Decision.objects.update(
        auction=first,
        text="DM Auction D1 is not held.",
        follows_advice=True,
        bafin_draft="",
        outcome="",
        last_advice=0,
        decided_at=Proposal.objects.get(subject=first).decided_at,
    )
    migration = import_module("closeout.apps.committee.migrations.0002_withdrawn_notices")
    migration.complete_decisions(apps, None)
    world.close()
    told = report(world)
    assert "not held" not in told and '"Followed"' not in told
    assert "The proposal of DM Auction D1 is taken back." in told
    assert "which was held. The board's decision is not recorded." in alerts(world)[0]


def test_convening_from_a_default_keeps_it_and_the_report_lists_the_meeting(world):
    second = world.step("defaults/", DECLARATION | {"member": "ELD"})["default"]
    link = re.search(r'href="([^"]+)">Convene', world.operator.page(f"/control/{world.default}"))[1]
    form = world.operator.page(link)
    chosen = dict(
        re.findall(r'<select name="(\w+)"(?:(?!</select).)*?"(\d+)" selected', form, re.S)
    )
    assert chosen["default"] == str(world.default_id)
    world.operator.browser.post(link, chosen | MEETING | {"starts_at": "2026-12-14T11:00"})
    world.operator.do(f"meetings/{Meeting.objects.get().id}/minutes/", {"minutes": "Sell"}, "PUT")
    assert "Camelot is late" in report(world) and '"Sell"' in report(world)
    assert "Camelot is late" not in world.auditor.call("GET", f"defaults/{second}/report/").text


def test_a_meeting_without_a_default_is_reported_and_closed_to_the_defaulters_employee(world):
    survivor = world.add("brigadoon-dmc", "dmc", "BRI", ["IRS"])
    second = world.step("defaults/", DECLARATION | {"member": "CAM"})["default"]
    committee = world.first.house.committees.get().id
    meeting = world.operator.do("meetings/", MEETING | {"committee": committee})["id"]
    assert len(survivor.get("meetings/")["results"]) == 1
    assert world.dmc.get("meetings/")["results"] == []
    assert world.dmc.browser.get(f"/admin/committee/meeting/{meeting}/change/").status_code == 404
    assert "which names no default" in world.auditor.call("GET", f"defaults/{second}/report/").text


def test_an_earlier_meeting_closes_to_that_employee_once_it_gets_minutes(world):
    committee = world.first.house.committees.get().id
    meeting = world.operator.do("meetings/", MEETING | {"committee": committee})["id"]
    world.wait(60)
    world.step("defaults/", DECLARATION | {"member": "CAM"})
    assert len(world.dmc.get("meetings/")["results"]) == 1
    world.operator.do(f"meetings/{meeting}/minutes/", {"minutes": "Sell Camelot's book"}, "PUT")
    assert world.dmc.get("meetings/")["results"] == []


def test_a_meeting_in_the_past_and_a_seat_dated_ahead_are_refused_but_old_ones_open(world):
    committee = world.first.house.committees.get()
    past = MEETING | {"committee": committee.id, "starts_at": "2025-12-14T10:00:00Z"}
    assert "14 Dec 2025, 11:00:00 CET has passed" in world.operator.post("meetings/", past).text
    world.operator.do("meetings/", past | {"starts_at": "2026-12-14T08:55:00Z"})
    seats, seat = f"committees/{committee.id}/seats/", {"username": "camelot-dmc"}
    for notified, agreed in (("2026-01-05", "2026-12-15"), ("2026-12-15", None)):
        ahead = world.operator.post(seats, seat | {"notified_on": notified, "agreed_on": agreed})
        assert ahead.status_code == 400 and "15 Dec 2026 is still to come" in ahead.text
    world.operator.do(seats, seat | {"notified_on": "2026-12-14", "agreed_on": "2026-12-14"})

    Seat.objects.update(agreed_on="2027-01-01")
    Meeting.objects.update(starts_at=timezone.now().replace(year=2025))
    assert "dated in the future" in world.operator.page(
        f"/admin/committee/committee/{committee.id}/change/"
    )
    assert len(world.dmc.get("meetings/")["results"]) == 1
    world.operator.do("drills/", {"name": "Spring"})


@pytest.mark.parametrize("first_release", [False, True])
def test_general_advice_stays_with_the_committee_on_which_it_was_given(world, first_release):
    colleague = world.add("brigadoon-dmc", "dmc", "BRI", ["IRS"])
    stranger = world.add("atlantis-dmc", "dmc", "ATL", ["EQD"])
    world.announce("dm", opens_at="2026-12-14T12:00:00Z")
    advise(world, None, "against")
    before, seat = alerts(world), Seat.objects.get(role=world.dmc.role_id)
    world.operator.do(f"committees/{seat.committee_id}/seats/{seat.id}/", method="DELETE")
    if first_release:
        Advice.groups.through.objects.all().delete()
        migration = import_module("closeout.apps.committee.migrations.0003_advice_groups")
        migration.note_groups(apps, None)
    assert alerts(world) == before != []
    assert len(colleague.get(f"{world.default}advice/")["results"]) == 1
    assert not advice_for(stranger.role).exists()
