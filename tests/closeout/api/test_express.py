"""A real server takes bids by the express lane, and the test client through Django: alike."""

import asyncio
import json
import threading

from asgiref.testing import ApplicationCommunicator
from django.db import OperationalError

from auctions.models import Bid
from closeout.server.asgi import application
from members import tokens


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


def test_both_ways_give_the_same_answers(shared_world):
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
        usual = person.post(bids, body, **{"Idempotency-Key": key})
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
