"""One operator's change of money is told to the others, or waits for one of them."""

import ast
import re
from pathlib import Path

import pytest

import closeout
from closeout.apps.clearing.book import accounts
from closeout.workflows.money.steps import MoneyStep
from journal.locks import in_change
from journal.models import Entry
from members.defaults.actions import ACTIONS
from members.defaults.models import Proposal
from members.models import House, Member
from members.notices.models import Mail
from tests.closeout.apps.fund.office import Office
from tests.closeout.workflows.scenarios import SCENARIOS, four_eyes
from tests.world import refusal

ELD, ICA = "El Dorado Trust (ELD)", "Icarus Capital (ICA)"
# What each money step's scenario changes: whose, from what, and to what.
CHANGES = {
    "save_house": ("SSITG", "10,000,000.00", "12,000,000.00"),
    "save_group": ("Total margin in EQD", "1,000,000,000.00", "2,000,000,000.00"),
    "save_member": (f"Excess contribution of {ELD}", "0.00", "1,000,000.00"),
    "apply_import": (f"Excess contribution of {ELD}", "0.00", "1,000,000.00"),
    "enter_items": (f"Recovered from the estate of {ICA}", "0.00", "1,000,000.00"),
    "strike_item": (f"Recovered from the estate of {ICA}", "1,000,000.00", "0.00"),
    "move_collateral": (
        "Collateral in ATL/OWN of Atlantis Bank (ATL)",
        "100,000,000.00",
        "95,000,000.00",
    ),
}
SERVICES = {
    "house_setup": {"save_house", "save_member"},
    "firms": {"store_member"},
    "house": {"store_house", "save_group"},
    "accounts": {"move_collateral"},
    "loss_account": {"enter_item", "enter_items", "strike_item"},
    "imports": {"apply"},
}


def figures_after(world, proposal):
    """Today's value of each figure that the proposal is about."""
    stored = Proposal.objects.get(id=proposal["id"])
    step = ACTIONS[stored.action].of(stored)
    payload = step.payload_of(stored)
    return [each.value_in(step.figures(payload.given)) for each in payload.changes]


def test_every_money_step_is_tried_here():
    assert {key for key in ACTIONS if issubclass(ACTIONS[key], MoneyStep)} == set(CHANGES)


def test_no_page_or_endpoint_calls_a_service_that_moves_money_by_itself():
    files = [f for part in ("web", "api") for f in Path(closeout.__path__[0], part).rglob("*.py")]
    found = []
    for file in files:
        for node in ast.walk(ast.parse(file.read_text())):
            match node:
                case ast.Attribute(ast.Name(module), name) if name in SERVICES.get(module, ()):
                    found.append(f"{file.name}: {name}")
                case ast.ImportFrom(str(module), names):
                    services = SERVICES.get(module.rpartition(".")[2], ())
                    found += [f"{file.name}: {n.name}" for n in names if n.name in services]
    assert len(files) > 50 and found == []


@pytest.mark.parametrize("step", CHANGES)
def test_the_other_operators_are_told_who_changed_what(world, step):
    scenario, (what, was, now) = SCENARIOS[step](world), CHANGES[step]
    House.objects.update(four_eyes_on_money=False)
    third = world.add("third", "operator", email="third@example.org")
    answer = world.operator.call(scenario.method, scenario.path, scenario.body)
    assert answer.status_code in (200, 201, 204)

    [notice] = third.get("money-notices/")["results"]
    assert notice["changed_by"] == "operator"
    assert f"{what}: from EUR {was} to EUR {now}" in third.page("/control/")
    assert world.operator.get("money-notices/")["results"] == []
    letter = Mail.objects.get(to="third@example.org", subject__contains="changed money")
    assert "operator" in letter.subject and not re.search(r"EUR|\d,\d", letter.body)
    latest = world.auditor.get("journal/")["results"][:5]
    assert [line for line in latest if f"from EUR {was} to EUR {now}" in line["text"]]


@pytest.mark.parametrize("step", CHANGES)
def test_under_four_eyes_it_changes_nothing_until_another_approves(world, step):
    scenario, (_, was, now) = SCENARIOS[step](world), CHANGES[step]
    was, now = ("none" if each == "0.00" else f"EUR {each}" for each in (was, now))
    entries, told = Entry.objects.count(), world.approver.get("money-notices/")
    answer = world.operator.call(scenario.method, scenario.path, scenario.body)
    assert (answer.status_code, answer.json()["state"]) == (202, "pending")
    assert figures_after(world, answer.json()) == [was]
    assert Entry.objects.count() == entries + 1

    assert world.operator.post(f"proposals/{answer.json()['id']}/approval/").status_code == 403
    assert world.approve(answer.json()).status_code == 200
    assert figures_after(world, answer.json()) == [now]
    assert world.approver.get("money-notices/") == told


def test_a_page_proposes_too_and_its_faults_stay_on_the_form(world):
    four_eyes(world)
    url, browser = f"/control/defaults/{world.default_id}/items/new/cost/", world.operator.browser
    assert browser.post(url, {"group": "IRS", "amount": "much"}).status_code == 400
    answer = browser.post(url, {"group": "IRS", "amount": "2m", "note": "Counsel"}, follow=True)
    assert "Enter: Cost of EUR 2,000,000.00 in IRS" in answer.text and "Counsel" in answer.text
    assert world.operator.get(f"{world.default}items/")["results"] == []


def test_what_is_no_money_needs_nobody_and_is_told_to_nobody(world):
    four_eyes(world)
    renamed = {"code": "ELD", "name": "El Dorado Bank", "requirements": {"IRS": "10m"}}
    assert world.operator.post("members/", renamed).status_code == 200
    assert world.approver.get("money-notices/")["results"] == []


def test_an_approval_keeps_what_was_paid_in_while_it_waited(world):
    four_eyes(world)
    edit = {"code": "ELD", "name": "El Dorado Bank", "requirements": {"IRS": "8m"}}
    proposal = world.operator.do("members/", edit)
    assert dict(proposal["summary"])["Name"] == "El Dorado Bank (was El Dorado Trust)"
    Office(world).moved("cash", "ELD", amount="5m")
    assert world.approve(proposal).status_code == 200
    eld = Member.objects.get(code="ELD")
    assert (eld.name, eld.contribution + eld.excess) == ("El Dorado Bank", 15_000_000)


def test_two_items_can_wait_side_by_side(world):
    four_eyes(world)
    waiting = [Office(world).enter("cost", group="IRS", amount=each) for each in ("1m", "2m")]
    assert [world.approve(each).status_code for each in waiting] == [200, 200]
    entered = world.operator.get(f"{world.default}items/")["results"]
    assert [item["entered_by"] for item in entered] == ["operator"] * 2


def test_it_takes_two_to_switch_it_off(world):
    four_eyes(world)
    world.operator.do("house/", {"name": "X", "dedicated_amount": "20m", "ssitg": "10m"}, "PUT")
    answer = world.operator.call("PUT", "house/four-eyes/", {"four_eyes_on_money": False})
    assert answer.status_code == 202 and House.objects.get().four_eyes_on_money
    assert world.approve(answer.json()).status_code == 200
    assert world.auditor.get("house/four-eyes/") == {"four_eyes_on_money": False}


def test_a_lone_operator_cannot_lock_the_house(world):
    world.operator.do(f"people/{world.approver.role_id}/", method="DELETE")
    answer = world.operator.call("PUT", "house/four-eyes/", {"four_eyes_on_money": True})
    assert refusal(answer) == (409, "no_second_operator")


def test_it_is_recommended_and_readiness_does_not_wait_for_it(world):
    needed = world.operator.get("checklist/")["results"]
    *same, advice = world.operator.get("checklist/?recommended=true")["results"]
    assert same == needed and "Four eyes on all money" in advice["text"] and not advice["done"]
    assert advice["text"] in world.operator.page("/control/")
    four_eyes(world)
    assert advice["text"] not in world.operator.page("/control/")


def test_a_drill_sets_itself_up_and_then_follows_the_house(world):
    four_eyes(world)
    world.operator.do("drills/", {"name": "Spring"})
    drill = House.objects.get(is_drill=True)
    assert drill.four_eyes_on_money and not drill.proposals.exists()
    assert drill.members.get(code="ATL").contribution == 60_000_000


def test_a_notice_that_came_after_the_page_is_not_marked_as_seen(world):
    office = Office(world)
    office.enter("recovery", amount="1m")
    [button] = re.findall(r'action="([^"]*up_to=\d+)"', world.approver.page("/control/"))
    office.enter("recovery", amount="2m")
    world.approver.browser.post(button)
    [left] = world.approver.get("money-notices/")["results"]
    assert left["changes"][0]["now"] == "EUR 3,000,000.00"


def test_a_return_of_collateral_is_priced_before_its_approval_locks_anything(world, monkeypatch):
    scenario, price, locking = SCENARIOS["move_collateral"](world), accounts.priced_for, []
    proposal = world.operator.do(scenario.path, scenario.body)
    monkeypatch.setattr(
        accounts, "priced_for", lambda *given: locking.append(in_change()) or price(*given)
    )
    assert world.approve(proposal).status_code == 200
    assert locking == [False]
