import pytest
from django.core import mail
from django.test import Client

from members.models import Role
from tests.world import PASSWORD, Person, refusal

CHOSEN = {"new_password1": PASSWORD, "new_password2": PASSWORD}


def test_an_invitation_link_sets_the_password_once(world):
    person = {"username": "atl-new", "role": "trader", "email": "desk@atlantis.example"}
    link = world.coordinator("ATL").do("people/", person)["link"]
    world.wait(0)
    assert link in mail.outbox[-1].body and mail.outbox[-1].to == [person["email"]]
    assert "Pair an authenticator app" in Client().post(link, CHOSEN, follow=True).text
    assert Client().post(link, CHOSEN).status_code == 404


def test_a_coordinator_manages_only_its_own_traders_and_viewers(world):
    coordinator = world.coordinator("ATL")
    for person in ({"role": "trader", "member": "BRI"}, {"role": "operator"}, {"role": "deputy"}):
        assert refusal(coordinator.post("people/", {"username": "x", **person})) == (
            403,
            "not_allowed",
        )
    assert coordinator.call("DELETE", f"people/{world.bri.role_id}/").status_code == 404
    assert (
        coordinator.post("tokens/", {"name": "x", "person": world.bri.role_id}).status_code == 404
    )
    issued = coordinator.do("tokens/", {"name": "Pricer", "person": world.atl.role_id})
    assert issued["username"] == "atl-trader"
    holders = {token["username"] for token in coordinator.get("tokens/")["results"]}
    assert holders == {"atl-trader", "atl-coordinator"}


def test_an_operator_cannot_make_itself_a_way_into_sealed_bids(world):
    person = {"username": "spy", "role": "viewer", "member": "ATL"}
    world.atl.bid(world.announce("dm"), "40m")
    assert refusal(world.operator.post("people/", person)) == (409, "sealed_bids")
    assert (
        refusal(world.operator.post(f"people/{world.atl.role_id}/invitation/"))[1] == "sealed_bids"
    )
    world.operator.do("people/", person | {"member": "BRI"})
    assert any("gave access" in n["subject"] for n in world.bri.get("notices/")["results"])


@pytest.mark.parametrize("way", ["a new operator", "a colleague's account"])
def test_an_operator_cannot_become_its_own_second_pair_of_eyes(world, way):
    world.approver.page("/account/")
    third = world.add("third", "operator")
    if way == "a new operator":
        invited = world.operator.do("people/", {"username": "puppet", "role": "operator"})
    else:
        invited = world.operator.do(f"people/{world.approver.role_id}/invitation/")
    confirmation = f"people/{invited['id']}/confirmation/"
    assert refusal(third.post(confirmation)) == (409, "link_unused")
    Client().post(invited["link"], CHOSEN)
    puppet = Person(Role.objects.get(id=invited["id"]))
    approval = f"proposals/{world.propose('dm').json()['id']}/approval/"
    assert "must first confirm your access" in puppet.post(approval).text
    assert puppet.browser.get("/admin/").status_code == 302
    assert [each.post(confirmation).status_code for each in (world.operator, puppet)] == [403, 403]

    assert "with a link made by operator" in third.page("/account/")
    third.do(confirmation)
    assert puppet.do(approval)["state"] == "approved"


def test_the_founder_alone_appoints_the_second_operator(world):
    invited = world.operator.do("people/", {"username": "second", "role": "operator"})
    assert not invited["needs_confirmation"]


def test_the_checklist_names_each_member_without_a_coordinator(world):
    world.coordinator("ATL"), world.add("bri-deputy", "deputy", "BRI")
    assert "Still without: CAM, ELD." in world.operator.call("GET", "checklist/").text
