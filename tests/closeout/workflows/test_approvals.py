"""An approval is of today's facts, for every four-eyes action."""

import html

import pytest
from django.utils import timezone

from auctions.models import Bid
from closeout.apps.ledger.models import Posting
from journal.models import Entry
from members import people
from members.defaults.actions import ACTIONS
from members.defaults.models import Proposal
from members.models import Role
from tests.closeout.apps.fund.office import Office
from tests.closeout.workflows.scenarios import SCENARIOS, WHY
from tests.locks import refuse_locks_outside_a_change
from tests.world import DECLARATION, refusal

APPROVE = "Approve exactly this"


def page_of(world, proposal):
    return html.unescape(world.approver.page(f"/control/proposals/{proposal['id']}/"))


def test_every_action_has_a_scenario():
    assert set(SCENARIOS) == set(ACTIONS)


@pytest.mark.parametrize("action", SCENARIOS)
def test_it_waits_only_once_and_is_refused_when_its_facts_have_changed(world, action, monkeypatch):
    refuse_locks_outside_a_change(monkeypatch)
    scenario = SCENARIOS[action](world)
    proposal = world.operator.do(scenario.path, scenario.body, scenario.method)
    one = f"proposals/{proposal['id']}/"
    assert proposal["action"] == action
    assert APPROVE in page_of(world, proposal)

    for person in (world.operator, world.approver):
        again = person.call(scenario.method, scenario.path, scenario.body)
        assert again.status_code >= 400 or again.json()["id"] == proposal["id"]
    assert Proposal.objects.filter(state="pending").count() == 1

    scenario.change()
    changes = [tuple(each.values()) for each in world.approver.get(one)["changes"]]
    assert scenario.changed in changes
    page = page_of(world, proposal)
    assert APPROVE not in page and all(text in page for text in scenario.changed)

    before = Entry.objects.count(), Posting.objects.count()
    assert world.approve(proposal).status_code == 409
    assert (Entry.objects.count(), Posting.objects.count()) == before
    assert world.approver.do(f"{one}rejection/", WHY)["state"] == "rejected"


def test_a_repeated_proposal_gives_the_one_that_waits_and_a_colleague_is_told_of_it(world):
    body = DECLARATION | {"member": "ELD"}
    first, second = (world.operator.post("defaults/", body) for _ in "12")
    assert (second.status_code, second.json()) == (201, first.json())
    assert refusal(world.approver.post("defaults/", body)) == (409, "already_proposed")


def test_a_proposal_that_is_out_of_date_does_not_block_a_new_one(world):
    scenario = SCENARIOS["declare"](world)
    old = world.operator.do(scenario.path, scenario.body)
    scenario.change()
    new = world.operator.do(scenario.path, scenario.body)
    assert new["id"] != old["id"] and world.approve(new).status_code == 200


def test_the_same_demand_is_not_approved_twice(world):
    office = Office(world)
    office.sell(loss=280)
    shared = world.operator.do(f"{world.default}demands/", {"group": "IRS", "total": "50m"})
    amounts = {"ATL": "25m", "CAM": "25m"}
    by_name = world.operator.do(f"{world.default}demands/", {"group": "IRS", "amounts": amounts})
    assert world.approve(by_name).status_code == 200
    refused = world.approve(shared)
    assert refusal(refused) == (409, "out_of_date")
    assert "Demanded of ATL for IRS: EUR 25,000,000.00 (was none)" in refused.json()["message"]

    anew = world.operator.do(f"{world.default}demands/", {"group": "IRS", "total": "50m"})
    assert dict(anew["summary"])["Warning"] == (
        "This is more than is needed: EUR 50,000,000.00 is uncovered, "
        "and EUR 50,000,000.00 is still owed on earlier demands."
    )


def test_a_proposal_left_by_the_first_release_gets_its_check_alone(world):
    scenario = SCENARIOS["extend"](world)
    sound, late = (world.operator.do(scenario.path, scenario.body | {"reason": n}) for n in "12")
    Proposal.objects.update(facts=None)
    scenario.change()
    assert world.approver.get(f"proposals/{sound['id']}/")["changes"] == []
    assert world.approve(sound).status_code == 200
    assert "must be after the present closing time" in page_of(world, late).lower()
    assert world.approve(late).status_code == 400


def test_two_payments_are_both_approved_and_each_shows_the_balance_that_it_leaves(world):
    first, second = (Office(world).move("cash", "ELD", amount=n).json() for n in ("1m", "2m"))
    assert world.approve(first).status_code == 200
    today = "EUR 3,000,000.00 (was EUR 1,000,000.00)"
    assert today in page_of(world, second)
    assert today in dict(world.approve(second).json()["summary"]).values()
    assert today in Entry.objects.last().detail["summary"].values()


def test_a_new_name_changes_no_fact(world):
    proposal = Office(world).move("expense", "ELD", amount="1m").json()
    renamed = {"code": "ELD", "name": "El Dorado Bank", "requirements": {"IRS": "10m"}}
    world.operator.do("members/", renamed)
    assert world.approve(proposal).status_code == 200


def test_a_phoned_bid_cannot_name_an_approver_who_could_not_approve(world):
    person = people.NewPerson(username="newcomer", role="operator")
    role = people.add_role(world.first, person, world.hashed, timezone.now())
    Role.objects.filter(id=role.id).update(sponsor=world.first)
    scenario = SCENARIOS["phoned"](world)
    refused = world.operator.post(scenario.path, scenario.body | {"approver": "newcomer"})
    assert [fault["place"] for fault in refused.json()["faults"]] == ["approver"]


def test_a_phoned_bid_at_another_price_is_another_proposal_and_none_can_be_guessed(world):
    scenario, third = SCENARIOS["phoned"](world), world.add("third", "operator")
    first = world.operator.do(scenario.path, scenario.body)
    corrected = world.operator.do(scenario.path, scenario.body | {"price": "46m"})
    assert len({first["id"], corrected["id"], third.do(scenario.path, scenario.body)["id"]}) == 3


def test_a_revised_phoned_bid_is_approved_after_the_one_that_it_replaces(world):
    scenario = SCENARIOS["phoned"](world)
    first = world.operator.do(scenario.path, scenario.body)
    world.wait(30)
    revised = world.operator.do(scenario.path, scenario.body | {"price": "46m"})
    for proposal in (first, revised):
        assert APPROVE in page_of(world, proposal)
        assert world.approve(proposal).status_code == 200
    assert Bid.objects.filter(member__code="ATL").count() == 2


def test_an_older_phoned_bid_is_refused_after_the_revised_one(world):
    scenario = SCENARIOS["phoned"](world)
    first = world.operator.do(scenario.path, scenario.body)
    world.wait(30)
    revised = world.operator.do(scenario.path, scenario.body | {"price": "46m"})
    page_of(world, first), page_of(world, revised)
    assert world.approve(revised).status_code == 200
    assert refusal(world.approve(first)) == (409, "out_of_date")


def test_a_days_movements_wait_together_unless_one_rests_on_another(world):
    office = Office(world)
    for name in ("BUND", "OAT"):
        office.moved("securities", "ELD", security=name, market_value="5m")
    batch = [
        office.move("interest", "ELD", amount="1000"),
        office.move("expense", "ELD", amount="300"),
        office.move("revaluation", "ELD", security="BUND", market_value="4m"),
        office.move("revaluation", "ELD", security="OAT", market_value="6m"),
        office.move("requirement", "ELD", group="IRS", amount="12m"),
        office.move("requirement", "ELD", group="EQD", amount="1m"),
        office.move("leaving", "ELD", left_on="2027-06-30"),
        office.move("own_resources", resource="dedicated_amount", amount="-1m"),
        office.move("non_default_loss", amount="1m", note="Custody"),
    ]
    overtaken = [
        office.move("revaluation", "ELD", security="OAT", market_value="7m"),
        office.move("release", "ELD", amount="1m"),
        office.move("own_resources", resource="ssitg", amount="-2m"),
    ]
    *sound, leaving, lowering, loss = batch
    assert {world.approve(each.json()).status_code for each in (*sound, lowering, loss)} == {200}
    assert {refusal(world.approve(each.json())) for each in overtaken} == {(409, "out_of_date")}
    assert world.approve(leaving.json()).status_code == 200
