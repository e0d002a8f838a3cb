import asyncio

import pytest
from asgiref.testing import ApplicationCommunicator

from closeout.callers import ARRIVED
from closeout.server.asgi import application
from tests.closeout.web.sign_in.cast import Office
from tests.world import refusal


def post(path, *chunks, more=True, **headers):
    """The status and text of the answer, which must come without any more of the body."""

    async def play():
        pairs = [(name.replace("_", "-").encode(), text.encode()) for name, text in headers.items()]
        scope = {"type": "http", "method": "POST", "path": path, "headers": pairs}
        scope |= {"server": ("localhost", 80), ARRIVED: None}
        link = ApplicationCommunicator(application, scope)
        for chunk in chunks:
            await link.send_input({"type": "http.request", "body": chunk, "more_body": more})
        start, body = await link.receive_output(20), await link.receive_output(20)
        await link.wait(10)
        return start["status"], body["body"].decode()

    return asyncio.run(play())


def test_an_oversized_request_is_refused_before_it_is_read():
    declared = post("/api/v1/auctions/", content_length="1000001")
    assert declared == post("/api/v1/auctions/", b"x" * 1_000_000, b"x")
    assert declared[0] == 413 and '"too_large"' in declared[1] and "1,000,000 bytes" in declared[1]
    assert "<h1>Not done</h1>" in post("/sign-in/", content_length="1000001")[1]


def test_only_a_known_caller_may_upload_and_only_so_much(transactional_db):
    path, token = "/api/v1/imports/members/", f"Bearer {Office().operator.token}"
    assert "Sign in" in post(path, content_length="1000001", authorization="Bearer wrong")[1]
    assert "100,000,000 bytes" in post(path, content_length="100000001", authorization=token)[1]
    assert "not valid JSON" in post(path, b"x" * 1_000_001, more=False, authorization=token)[1]


def test_a_request_that_stalls_is_given_up(settings):
    settings.BODY_PAUSE_SECONDS = 0.01
    assert post("/api/v1/auctions/", b"{")[0] == 408


def test_a_form_with_too_many_fields_is_told_so(office):
    body, kind = "&".join(["a=1"] * 5001), "application/x-www-form-urlencoded"
    response = office.auditor.browser.post("/account/tokens/new/", body, kind)
    assert response.status_code == 400 and "more than 5,000 fields" in response.text


@pytest.fixture
def sale(world, settings):
    sale, settings.RATE = world.announce("dm"), 1
    return sale


def test_too_many_requests_cost_neither_a_bid_nor_a_rival_anything(world, sale):
    answers = [world.atl.call("GET", "me/") for _ in range(11)]
    assert [answer.status_code for answer in answers] == [200] * 10 + [429]
    assert (refusal(answers[-1])[1], answers[-1]["Retry-After"]) == ("too_fast", "1")
    assert world.atl.bid(sale, "1")["id"] and world.bri.get("me/")["member"] == "BRI"
    world.clock.shift(1)
    assert [world.atl.call("GET", "me/").status_code for _ in range(2)] == [200, 429]


def test_pages_have_the_same_limit(office, settings):
    settings.RATE = 1
    answers = [office.auditor.browser.get("/account/") for _ in range(11)]
    assert [answer.status_code for answer in answers] == [200] * 10 + [429]
    assert "Try again in 1 s" in answers[-1].text
