"""Drafts that can no longer be approved, and what each draft leaves behind."""

import json

import pytest

from auctions.models import Bid, Draft
from closeout_core.proof.receipts import verify_receipt
from closeout_core.proof.signatures import ProofFault
from members.notices.models import Notice
from tests.world import refusal

PRICE = "41234567"


@pytest.fixture
def boss(world):
    world.appoint("ATL", "ELD", "selected_participant")
    boss = world.coordinator("ATL")
    boss.do("policy/", {"bids_need_approval": True}, "PUT")
    return boss


@pytest.fixture
def sale(world, boss):
    return world.announce("dm")


def draft(world, sale):
    return f"{sale}drafts/{world.atl.do(f'{sale}drafts/', {'price': PRICE})['id']}/"


def is_barred(boss, sale, one, why):
    stored, refused = Bid.objects.count(), boss.post(f"{one}approval/")
    assert refusal(refused) == (409, "out_of_date") and why in refused.text
    assert why in boss.browser.post(f"/{one}", {"approve": 1}).text
    assert why in boss.get(f"{sale}drafts/")["results"][0]["obstacle"]
    assert why in boss.page("/auctions/")
    page = boss.page(f"/{sale}")
    return why in page and "Approve and" not in page and Bid.objects.count() == stored


def test_a_removed_traders_draft_cannot_be_approved(world, boss, sale):
    one = draft(world, sale)
    boss.do(f"people/{world.atl.role_id}/", method="DELETE")
    assert is_barred(boss, sale, one, "atl-trader, who drafted it, has been removed")


@pytest.mark.parametrize("later", ["bid", "withdrawal"])
def test_a_draft_cannot_undo_a_later_bid(world, boss, sale, later):
    world.eld.bid(sale, "44m", member="ATL")
    one = draft(world, sale)
    world.eld.bid(
        sale, member="ATL", **({"price": "45m"} if later == "bid" else {"withdrawn": True})
    )
    assert is_barred(boss, sale, one, f"older than the {later} for Atlantis Bank")
    assert boss.post(f"{draft(world, sale)}approval/").status_code == 201


def test_a_draft_of_the_first_release_is_judged_by_its_time(world, boss, sale):
    world.eld.bid(sale, "44m", member="ATL")
    world.wait(1)
    one = draft(world, sale)
    Draft.objects.update(follows=None)
    assert boss.get(f"{sale}drafts/")["results"][0]["obstacle"] == ""
    world.wait(1)
    world.eld.bid(sale, "45m", member="ATL")
    assert is_barred(boss, sale, one, "older than the bid")


def test_the_signed_receipt_names_who_drafted_it(world, boss, sale):
    assert "drafted_by" not in world.bri.bid(sale, "40m")
    receipt = boss.do(f"{draft(world, sale)}approval/")
    assert (receipt["drafted_by"], receipt["entered_by"]) == ("atl-trader", "atl-coordinator")
    world.close()
    url = f"/{sale}receipts/{receipt['id']}"
    assert "<dt>Drafted by</dt><dd>atl-trader" in boss.page(f"{url}/")
    saved = json.loads(boss.page(f"{url}.json"))
    assert verify_receipt(saved, [])["drafted_by"] == "atl-trader"
    with pytest.raises(ProofFault):
        verify_receipt(saved | {"drafted_by": "nobody"}, [])
    assert boss.get(f"{sale}drafts/ended/")["results"] == []


@pytest.mark.parametrize("end", ["close", "cancellation"])
def test_every_draft_that_never_counted_leaves_a_trace_without_its_price(world, boss, sale, end):
    draft(world, sale)
    world.wait(1)
    boss.do(discarded := draft(world, sale), method="DELETE")
    assert "had ended already" in boss.browser.post(f"/{discarded}", follow=True).text
    world.wait(1)
    draft(world, sale)
    if end == "close":
        world.close()
    else:
        world.step(f"{sale}cancellation/", {"reason": "Wrong files"})
    ended = boss.get(f"{sale}drafts/ended/")["results"]
    assert [(each["ending"], each["ended_by"]) for each in ended] == [
        ("replaced", "atl-trader"),
        ("discarded", "atl-coordinator"),
        ("lapsed", None),
    ]
    page, notice = boss.page(f"/{sale}"), Notice.objects.get(kind="draft")
    why = "nobody approved it in time" if end == "close" else "the auction was cancelled"
    assert f"Lapsed, as {why}" in page and "Discarded by atl-coordinator" in page
    journal = world.auditor.get("journal/")["results"]
    actions = sorted(each["action"] for each in journal if each["action"].startswith("draft."))
    assert (actions, notice.member.code) == (["draft.discarded", "draft.lapsed"], "ATL")
    assert PRICE not in f"{ended}{page}{journal}{notice.text}".replace(",", "")
    assert world.eld.get(f"{sale}drafts/ended/")["results"] == []


def test_whoever_discards_an_approved_draft_is_told_that_it_is_a_bid(world, boss, sale):
    receipt = boss.do(f"{(one := draft(world, sale))}approval/")
    answer = world.atl.browser.post(f"/{one}", follow=True)
    assert answer.redirect_chain[-1][0] == f"/{sale}receipts/{receipt['id']}/"
    assert "Not discarded: atl-coordinator has approved this draft" in answer.text
    assert world.bri.browser.post(f"/{one}").status_code == 404


def test_an_agents_filter_finds_the_lapse_of_its_draft(world):
    world.appoint("ATL", "ELD", "selected_participant")
    world.coordinator("ELD").do("policy/", {"bids_need_approval": True}, "PUT")
    world.eld.do(f"{world.announce('dm')}drafts/", {"price": PRICE, "member": "ATL"})
    world.close()
    for code in ("ATL", "ELD"):
        found = world.auditor.get(f"journal/?member={code}")["results"]
        assert "draft.lapsed" in [each["action"] for each in found]
