"""The API's view for bids, under the handler that a real server uses."""

import asyncio
import json
import threading
from uuid import UUID

from asgiref.testing import ApplicationCommunicator
from django.core.asgi import get_asgi_application
from django.db import OperationalError, connection
from django.test import Client

from auctions.bids import batches, intake
from auctions.models import Bid
from closeout.server.asgi import application
from closeout.server.lean_handler import LeanHandler
from members import tokens
from tests.production import Program
from tests.servers import eventually
from tests.world import refusal, uuid_of


async def post(path, token, body, key="", host="localhost"):
    headers = {"host": host, "authorization": f"Bearer {token}", "idempotency-key": key}
    pairs = [(name.encode(), value.encode()) for name, value in headers.items()]
    scope = {"type": "http", "method": "POST", "path": f"/api/v1/{path}", "headers": pairs}
    link, data = ApplicationCommunicator(application, scope), json.dumps(body).encode()
    await link.send_input({"type": "http.request", "body": data[:5], "more_body": True})
    await link.send_input({"type": "http.request", "body": data[5:]})
    start, rest = await link.receive_output(30), await link.receive_output(30)
    await link.wait(30)
    return start["status"], rest["body"]


def test_each_bid_of_a_crowd_gets_the_answer_that_it_would_get_alone(shared_world):
    world, bids = shared_world, f"{shared_world.announce('dm')}bids/"
    reading = world.bri.do("tokens/", {"name": "Reader", "scope": "read"})["token"]
    requests = [
        (world.atl, {"price": "40m"}, "first"),
        (world.cam, {"price": "41m"}, "first"),
        (world.atl, {"price": "1.250"}, ""),
        (world.bri, {"withdrawn": True}, ""),
        (world.bri, {"price": "1", "member": "ATL"}, ""),
        (world.eld, {"price": "1"}, ""),
        (world.ica, {"price": "1"}, ""),
        (world.operator, {"price": "1"}, ""),
    ]

    async def all_at_once():
        return await asyncio.gather(
            *(post(bids, person.token, body, key) for person, body, key in requests),
            post(bids, reading, {"price": "1"}),
            post(bids, "unknown", {"price": "1"}),
            post(bids, world.bri.token, {"price": "1"}, host="elsewhere.example"),
        )

    answers = asyncio.run(all_at_once())
    assert [status for status, _ in answers] == [
        201,
        201,
        400,
        409,
        403,
        404,
        404,
        403,
        403,
        401,
        400,
    ]
    for (person, body, key), (status, text) in zip(requests, answers, strict=False):
        headers = {"Authorization": f"Bearer {person.token}", "Idempotency-Key": key}
        usual = Client().post(f"/api/v1/{bids}", body, "application/json", headers=headers)
        assert (usual.status_code, usual.json()) == (status, json.loads(text))
    assert Bid.objects.count() == 2
    brief = world.bri.do("tokens/", {"name": "Brief", "days": 1})["token"]
    world.clock.shift(24 * 3600)
    assert b"expired" in asyncio.run(post(bids, brief, {"price": "1"}))[1]


def test_a_database_that_is_down_is_a_refusal_that_says_to_send_again(shared_world, monkeypatch):
    bids = f"{shared_world.announce('dm')}bids/"

    def down():
        raise OperationalError("connection refused")

    monkeypatch.setattr(tokens, "unrevoked", down)
    status, text = asyncio.run(post(bids, shared_world.atl.token, {"price": "1"}))
    assert (status, json.loads(text)["code"]) == (503, "not_stored")


def test_a_bid_does_not_wait_behind_the_queries_of_sockets(shared_world):
    bids, freed = f"{shared_world.announce('dm')}bids/", threading.Event()

    async def in_a_storm():
        stuck = [asyncio.get_running_loop().run_in_executor(None, freed.wait) for _ in range(99)]
        try:
            return await post(bids, shared_world.atl.token, {"price": "40m"})
        finally:
            freed.set()
            await asyncio.gather(*stuck)

    assert asyncio.run(in_a_storm())[0] == 201


def test_a_token_query_that_fails_once_costs_no_bid(world, monkeypatch):
    sale, unrevoked = world.announce("dm"), tokens.unrevoked

    def down_once():
        monkeypatch.setattr(tokens, "unrevoked", unrevoked)
        raise OperationalError("the connection is lost")

    monkeypatch.setattr(tokens, "unrevoked", down_once)
    assert world.atl.bid(sale, "40m")["price"] == "40000000.00"


def test_a_bid_is_answered_with_the_headers_of_the_rest_of_the_api(world):
    sale = f"/api/v1/{world.announce('dm')}"
    for program, status in ((Program(world.atl.token), 201), (Program("unknown"), 401)):
        bid = program.post(f"{sale}bids/", {"price": "1"}, "application/json")
        usual = program.get(sale)
        del usual["Allow"]  # Only DRF adds it, so this also shows that the bid went round DRF.
        usual["Content-Length"] = len(bid.content)
        assert (bid.status_code, dict(bid.headers)) == (status, dict(usual.headers))
    assert (refusal(bid), bid["WWW-Authenticate"]) == ((401, "authentication_failed"), "Bearer")


def test_a_bid_is_sent_on_to_https_where_that_is_required(world, settings):
    bids, settings.SECURE_SSL_REDIRECT = f"/api/v1/{world.announce('dm')}bids/", True
    scope = {"type": "http", "method": "POST", "path": bids, "headers": [(b"host", b"localhost")]}

    async def answer():
        link = ApplicationCommunicator(LeanHandler(get_asgi_application()), scope)
        await link.send_input({"type": "http.request"})
        return await link.receive_output(30)

    start = asyncio.run(answer())
    assert start["status"] == 301
    assert (b"Location", f"https://localhost{bids}".encode()) in start["headers"]


def test_pages_and_programs_share_a_batch_and_a_sender_who_goes_is_still_counted(
    shared_world, monkeypatch
):
    world, sale = shared_world, shared_world.announce("dm")
    bids, auction, browser = f"{sale}bids/", UUID(uuid_of(sale)), world.bri.browser
    stored, store, busy, freed = [], batches.store, threading.Event(), threading.Event()

    def noting(locked, batch, beats):
        stored.append(sorted(each.code for each in batch))
        store(locked, batch, beats)

    def held_up(*arguments):
        busy.set()
        freed.wait(30)
        return authenticate_all(*arguments)

    def by_page():
        try:
            return browser.post(f"/{sale}", {"price": "2", "key": "k"})
        finally:
            connection.close()

    async def play():
        first = asyncio.create_task(post(bids, world.atl.token, {"price": "1"}))
        await asyncio.to_thread(busy.wait, 30)
        page = asyncio.create_task(asyncio.to_thread(by_page))
        scope = {"type": "http", "method": "POST", "path": f"/api/v1/{bids}"}
        token = f"Bearer {world.cam.token}".encode()
        scope["headers"] = [(b"host", b"localhost"), (b"authorization", token)]
        leaving = ApplicationCommunicator(application, scope)
        await leaving.send_input({"type": "http.request", "body": b'{"price": "3"}'})
        await asyncio.to_thread(eventually, lambda: len(intake._lines[auction]) == 2)
        leaving.stop()
        await asyncio.sleep(0)
        freed.set()
        return (await first)[0], (await page).status_code

    authenticate_all = batches.authenticate_all
    monkeypatch.setattr(batches, "authenticate_all", held_up)
    monkeypatch.setattr(batches, "store", noting)
    assert asyncio.run(play()) == (201, 302)
    assert stored == [["ATL"], ["BRI", "CAM"]] and Bid.objects.count() == 3
