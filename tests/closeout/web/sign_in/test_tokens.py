from datetime import timedelta

import pytest
from django.utils import timezone

from members import tokens
from members.notices import token_expiry
from members.notices.models import Notice
from tests.production import Program
from tests.world import refusal


def holder(issued):
    return Program(issued["token"])


def send(client, path, body):
    return client.post(f"/api/v1/{path}", body, "application/json")


def test_a_token_does_only_what_its_scope_allows(world):
    sale, answers = world.announce("dm"), {}
    for scope in ("read", "bid", "full"):
        client = holder(world.atl.do("tokens/", {"name": "Pricer", "scope": scope}))
        answers[scope] = [
            client.get(f"/api/v1/{sale}bids/").status_code,
            send(client, f"{world.default}confidentiality/", {}).status_code,
            send(client, f"{sale}bids/", {"price": "1", "confirm": True}).status_code,
            send(client, "tokens/", {"name": "More"}).status_code,
        ]
    assert answers == {
        "read": [200, 403, 403, 403],
        "bid": [200, 204, 201, 403],
        "full": [200, 204, 201, 201],
    }


def test_a_token_expires_and_says_when(office, clock):
    client = holder(office.auditor.do("tokens/", {"name": "Report", "days": 2}))
    clock.shift(timedelta(2, -1))
    assert client.get("/api/v1/me/").status_code == 200
    clock.shift(1)
    response = client.get("/api/v1/me/")
    assert response.status_code == 401 and "expired at 2026-12-16T09:00:00" in response.text
    assert "Expired" in office.auditor.page("/account/")


@pytest.mark.parametrize("days", [0, 367, None, "9"])
def test_no_token_lasts_for_ever(office, days):
    response = office.auditor.post("tokens/", {"name": "Report", "days": days})
    assert refusal(response) == (400, "bad_input")


def test_a_stolen_token_cannot_outlive_itself_by_making_others(office):
    stolen = office.auditor.do("tokens/", {"name": "Report", "days": 2})
    child = send(holder(stolen), "tokens/", {"name": "Child", "days": 300}).json()
    grandchild = send(holder(child), "tokens/", {"name": "Grandchild"}).json()
    assert grandchild["expires_at"] == stolen["expires_at"]
    office.auditor.do(f"tokens/{stolen['id']}/", method="DELETE")
    assert holder(grandchild).get("/api/v1/me/").status_code == 401
    assert [token["name"] for token in office.auditor.get("tokens/")["results"]] == ["Tests"]


def test_checking_a_token_and_its_rate_takes_one_query(world, settings, django_assert_num_queries):
    settings.RATE = 100
    with django_assert_num_queries(1):
        assert world.atl.get("me/")["member"] == "ATL"


def test_the_page_makes_a_token_with_its_scope_and_life(office):
    form = {"name": "Report", "scope": "read", "days": "7"}
    assert "closeout_" in office.auditor.browser.post("/account/tokens/new/", form).text
    made = tokens.token_views(office.auditor.role)[-1]
    assert (made.scope, made.expires_at) == ("read", timezone.now() + timedelta(7))


def test_a_firm_is_told_once_two_weeks_before_a_token_expires(world):
    kept, dropped = (world.atl.do("tokens/", {"name": n, "days": 20}) for n in ("Algo", "Old"))
    world.atl.do(f"tokens/{dropped['id']}/", method="DELETE")
    told = Notice.objects.filter(subject__contains="API token")
    world.wait(6 * 24 * 3600 - 1)
    assert not told.exists()
    world.wait(1)
    token_expiry.remind(kept["id"], timezone.now())
    [notice] = told.all()
    assert notice.subject == "An API token of atl-trader expires on 03 Jan 2027, 10:00:00 CET"
    assert (notice.member.code, '"Algo"' in notice.text) == ("ATL", True)
