from decimal import Decimal

import pytest
from django.test import Client

from members.models import Member, Token
from tests.world import refusal


def test_money_keeps_every_digit_in_the_database(world):
    world.operator.do("members/", {"code": "BIG", "contribution": "999999999999999.99"})
    assert Member.objects.get(code="BIG").contribution == Decimal("999999999999999.99")


@pytest.mark.parametrize(
    ("details", "place"),
    [
        ({"code": "CCP"}, "code"),
        ({"contribution": "-1"}, "contribution"),
        ({"requirements": {"FX": "1"}}, "requirements.FX"),
        ({"licences": {"FX": ["EUR"]}}, "licences.FX"),
        ({"agent": "ATL"}, "agent"),
        ({"currency_shares": {"IRS": {"EUR": "3/4", "USD": "1/2"}}}, "currency_shares.IRS"),
    ],
)
def test_a_bad_member_changes_nothing(world, details, place):
    before = world.operator.get("members/")
    response = world.operator.post("members/", {"code": "ATL", **details})
    assert [fault["place"] for fault in response.json()["faults"]] == [place]
    assert world.operator.get("members/") == before


def test_a_token_is_kept_as_a_hash_and_stops_when_revoked(world):
    issued = world.atl.do("tokens/", {"name": "Pricer"})
    client = Client(headers={"Authorization": f"Bearer {issued['token']}"})
    assert client.get("/api/v1/me/").json()["member"] == "ATL"
    assert issued["token"] not in str(list(Token.objects.values()))
    assert refusal(world.bri.call("DELETE", f"tokens/{issued['id']}/")) == (404, "not_found")
    world.atl.do(f"tokens/{issued['id']}/", method="DELETE")
    assert client.get("/api/v1/me/").status_code == 401


def test_ending_a_role_ends_its_tokens_and_sign_ins(world):
    world.atl.page("/auctions/")
    world.operator.do(f"people/{world.atl.role_id}/", method="DELETE")
    assert world.atl.call("GET", "auctions/").status_code == 401
    assert world.atl.browser.get("/auctions/").url.startswith("/sign-in/")


def test_an_operator_cannot_work_for_a_member(world):
    person = {"username": "two-hats", "role": "operator", "member": "ATL"}
    assert "cannot work for a member" in world.operator.post("people/", person).json()["message"]
