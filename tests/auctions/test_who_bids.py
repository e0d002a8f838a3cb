import copy
from datetime import date

import pytest

from members.models import Account, Licence, Member, Volume
from members.notices.models import Notice
from tests.production import Program
from tests.world import DECLARATION, quote, refusal


def obligations(world, auction):
    return {o["member"]: o for o in world.operator.get(f"{auction}participation/")["obligations"]}


def test_who_must_bid_follows_from_licence_account_activity_and_standing(world):
    Licence.objects.filter(member__code="BRI", currency="EUR").delete()
    Account.objects.filter(member__code="CAM").update(currencies=["USD"])
    Volume.objects.filter(member__code="ATL").update(day=date(2026, 9, 14))
    Volume.objects.filter(member__code="ELD").update(day=date(2026, 9, 13))
    sale = world.announce("dm", mandatory=None)
    Volume.objects.all().delete()  # Too late to matter.
    found = obligations(world, sale)
    assert [code for code, each in found.items() if each["mandatory"]] == ["ATL"]
    causes = {"BRI": "no EUR licence", "CAM": "no account", "ELD": "no trade", "ICA": "in default"}
    assert all(cause in found[code]["reason"] for code, cause in causes.items())
    assert "last traded on 14 Sep 2026" in world.atl.get(sale)["duties"][0]["why"]


def test_the_list_that_is_approved_is_the_list_that_applies(world):
    proposal = world.propose("dm", mandatory=None).json()
    Volume.objects.filter(member__code="ELD").delete()
    assert refusal(world.approve(proposal)) == (409, "out_of_date")


def test_a_list_set_by_hand_shows_its_approver_where_it_departs(world):
    warning = dict(world.propose("dm").json()["summary"])["Warning"]
    assert warning.startswith("This list departs from 4.3.3 (2) for El Dorado Trust (ELD).")


def test_two_defaults_run_at_once_and_the_second_defaulter_drops_out_of_the_first(world):
    proposed = world.propose("dm", mandatory=None).json()
    first, second = world.default, world.step("defaults/", DECLARATION | {"member": "ELD"})
    world.approve(proposed)
    world.default = f"defaults/{second['default']}/"
    for sale in (f"auctions/{proposed['subject']}/", world.announce("dm", mandatory=None)):
        world.atl.bid(sale, "50m")
    world.close()
    for default in (first, world.default):
        classes = world.operator.get(f"{default}waterfall/")["result"]["dm_auctions"]["D1"][
            "classes"
        ]
        assert list(classes) == ["ATL", "BRI", "CAM"]
    assert world.eld.get("auctions/")["results"] == world.eld.get("defaults/")["results"] == []


def test_an_appointment_counts_from_its_acceptance_until_it_ends(world):
    sale, named = world.announce("dm"), {"kind": "selected_participant", "appointee": "BRI"}
    made = world.coordinator("ATL").do("appointments/", {**named, "group": "IRS"})

    def status():
        return world.bri.post(f"{sale}bids/", {"price": "40m", "member": "ATL"}).status_code

    assert status() == 403
    assert (
        world.coordinator("ATL").post(f"appointments/{made['id']}/acceptance/").status_code == 404
    )
    world.coordinator("BRI").do(f"appointments/{made['id']}/acceptance/")
    assert status() == 201
    world.coordinator("ATL").do(f"appointments/{made['id']}/", method="DELETE")
    assert status() == 403 and world.atl.get(sale)["duties"][0]["has_bid"]


def test_a_selected_auction_participant_bids_only_in_a_currency_that_it_clears(world):
    world.appoint("ATL", "ELD", "selected_participant")
    Licence.objects.filter(member__code="ELD", currency="EUR").delete()
    sale = world.announce("dm")
    assert world.eld.post(f"{sale}bids/", {"price": "40m", "member": "ATL"}).status_code == 404
    invitation = Notice.objects.get(member__code="ATL", kind="invitation")
    assert "(ELD) has no EUR licence, so cannot bid for you" in invitation.text


def test_a_firm_that_has_left_cannot_volunteer_on_its_old_licence(world):
    Member.objects.filter(code="ELD").update(left_on="2026-12-14")
    assert "ELD has no EUR licence" in world.propose("dm", voluntary=["ELD"]).text


def test_a_client_is_admitted_only_with_its_members_consent(world):
    world.add_firm("FUND", licences={})
    client, sale = world.add("fund-trader", "trader", "FUND"), world.announce("dm")
    assert "consent" in world.operator.post(f"{sale}admissions/", {"member": "FUND"}).text
    world.appoint("ATL", "FUND", "client")
    world.operator.do(f"{sale}admissions/", {"member": "FUND"})
    client.bid(sale, "50m")
    world.close()
    assert client.get(f"{sale}result/")["result"]["won"]


def test_an_agent_quotes_and_answers_offers_in_its_principals_name(world):
    world.add_firm("AGT", licences={})
    agent = world.add("agent-trader", "trader", "AGT")
    world.appoint("ATL", "AGT", "bidding_agent")
    auction = world.announce("hedging")
    agent.bid(auction, lines=[quote(1, -5, -6)], member="ATL")
    assert world.atl.get(f"{auction}bids/")["results"][0]["lines"][0]["price_b"] == "-6.00"
    world.close()
    assert agent.get(f"{auction}result/?member=ATL")["result"]["awards"][0]["member"] == "ATL"
    assert agent.call("GET", f"{auction}result/?member=BRI").status_code == 404
    assert "Offer of residual units" in agent.page(f"/{auction}")
    assert agent.post(f"{auction}offers/1/", {"accept": True, "member": "BRI"}).status_code == 404
    agent.do(f"{auction}offers/1/", {"accept": True, "member": "ATL"})
    assert world.atl.get(f"{auction}result/")["result"]["cured"]


@pytest.fixture
def careful(world):
    world.coordinator("ATL").do("policy/", {"bids_need_approval": True}, "PUT")
    return world.announce("dm")


def test_a_draft_counts_only_once_a_colleague_approves_it_in_time(world, careful):
    assert refusal(world.atl.post(f"{careful}bids/", {"price": "40m"})) == (409, "needs_approval")
    old, new = (world.atl.do(f"{careful}drafts/", {"price": price}) for price in ("40m", "41m"))
    colleague = world.coordinator("ATL")

    def approve(person, draft):
        return person.post(f"{careful}drafts/{draft['id']}/approval/")

    assert not world.operator.get(f"{careful}participation/")["participants"][0]["has_bid"]
    assert refusal(approve(world.atl, new)) == (403, "not_allowed")
    assert refusal(approve(colleague, old)) == (409, "out_of_date")
    assert approve(colleague, new).json() == approve(colleague, new).json()
    late = world.atl.do(f"{careful}drafts/", {"price": "42m"})
    world.close()
    assert refusal(approve(colleague, late)) == (409, "closed")
    assert world.atl.get(f"{careful}result/")["result"]["price"] == "41000000.00"


def test_whoever_made_a_traders_token_cannot_be_its_second_person(world, careful):
    def token_for(person, maker):
        made = copy.copy(person)
        secret = maker.do("tokens/", {"name": "Desk", "person": person.role_id})["token"]
        made._client = Program(secret)
        return made

    coordinator, second = world.coordinator("ATL"), world.add("atl-second", "trader", "ATL")
    program = token_for(world.atl, token_for(world.atl, coordinator))
    draft = program.do(f"{careful}drafts/", {"price": "40m"})
    approval = f"{careful}drafts/{draft['id']}/approval/"
    assert refusal(coordinator.post(approval)) == (403, "not_allowed")
    assert refusal(token_for(second, coordinator).post(approval)) == (403, "not_allowed")
    assert second.post(approval).status_code == 201


def test_a_firm_hears_of_each_way_round_its_second_person(world, careful):
    coordinator = world.coordinator("ATL")
    coordinator.do("people/", {"username": "atl-new", "role": "trader"})
    for _ in range(2):
        coordinator.do("policy/", {"bids_need_approval": False}, "PUT")
    assert sorted(Notice.objects.filter(kind="access").values_list("subject", flat=True)) == [
        "A new link for the trader atl-new",
        "Your firm's bids no longer need a second person's approval",
        "Your firm's bids now need a second person's approval",
    ]


def test_a_phoned_bid_is_seen_and_approved_by_its_two_operators_alone(world):
    sale, third = world.announce("dm"), world.add("third", "operator")
    world.atl.bid(sale, "-40m")
    call = {"member": "ATL", "price": "45m", "approver": "approver", "reason": "Its line is down"}
    proposal = world.operator.do(f"{sale}phoned-bids/", call)  # No warning betrays the sealed bid.
    one = f"proposals/{proposal['id']}/"
    assert third.call("GET", f"{one}price/").status_code == 404
    assert refusal(third.post(f"{one}approval/")) == (403, "not_allowed")
    assert refusal(world.approve(proposal)) == (409, "not_seen")
    assert "You pay EUR 45,000,000.00" in world.approver.get(f"{one}price/")["words"]["text"]
    world.wait(601)  # Past the deadline, but before the auction is decided.
    assert world.approve(proposal).status_code == 200
    seen = [e["actor"] for e in third.get("journal/")["results"] if e["action"] == "price.seen"]
    assert seen == ["approver", "operator"]
    world.wait(5)
    assert world.atl.get(f"{sale}result/")["result"]["price"] == "45000000.00"


@pytest.mark.parametrize(("kind", "terms"), [("hedging", {}), ("dm", {"voluntary": ["ELD"]})])
def test_a_licence_lost_since_the_proposal_stops_its_approval(world, kind, terms):
    proposal = world.propose(kind, **terms).json()
    Licence.objects.filter(member__code="ELD" if terms else "BRI", currency="EUR").delete()
    refused = world.approve(proposal)
    assert refusal(refused) == (409, "out_of_date") and "licence" in refused.text
