"""Firms and operators as they meet the server: they try again, and note all that they are told."""

import asyncio
import json
import time
import uuid
from contextlib import suppress
from random import Random
from typing import Any

import httpx
from websockets.asyncio.client import connect
from websockets.exceptions import WebSocketException

from chaos.processes import PATIENCE_SECONDS, Trouble
from chaos.site import Site

Json = dict[str, Any]
LATE_SECONDS = 1  # For how long after the close the firms go on bidding.
_used: set[str] = set()


class Clients:
    """The HTTP and feed clients of one round. Each request goes to a random web process."""

    def __init__(self, http: httpx.AsyncClient, site: Site, dice: Random) -> None:
        self.http, self.site, self.dice = http, site, dice

    async def ask(
        self, method: str, path: str, token: str, body: object = None, key: str = ""
    ) -> tuple[httpx.Response, list[Json]]:
        """The first definite answer, and the port, start and code of each attempt that got none."""
        headers = {"Authorization": f"Bearer {token}"} | ({"Idempotency-Key": key} if key else {})
        failures: list[Json] = []
        while not failures or time.time() < failures[0]["began"] + PATIENCE_SECONDS:
            port, began, code = self._port(), time.time(), None
            with suppress(httpx.TransportError):
                url = f"http://127.0.0.1:{port}/api/v1/{path}"
                response = await self.http.request(method, url, json=body, headers=headers)
                if response.status_code < 500 and response.status_code != 429:
                    return response, failures
                with suppress(ValueError):
                    code = response.json()["code"]
            failures.append({"port": port, "began": began, "ended": time.time(), "code": code})
            await asyncio.sleep(0.15)
        raise Trouble(f"{method} {path} got no answer in {PATIENCE_SECONDS} seconds")

    async def get(self, path: str, token: str) -> httpx.Response:
        return (await self.ask("GET", path, token))[0]

    def _port(self) -> int:
        return self.dice.choice([p for p in self.site.ports.values() if p not in self.site.avoided])

    async def keep_bidding(self, auction: Json, firm: str, token: str, dice: Random) -> None:
        """One bid after another, faster toward the end, and on past the close."""
        path, window = f"auctions/{auction['id']}/bids/", len(auction["closings"]) - 1
        standing = False
        while (left := auction["closings"][window] - time.time()) > -LATE_SECONDS:
            withdrawn = standing and dice.random() < 0.1
            ticket = {"withdrawn": True} if withdrawn else _ticket(auction["kind"], dice)
            sent = time.time()
            body, key = ticket | {"confirm": True}, str(uuid.uuid4())
            response, failures = await self.ask("POST", path, token, body, key)
            auction["bids"].append(
                {"firm": firm, "ticket": ticket, "sent": sent, "answered": time.time()}
                | {"window": window, "port": response.url.port, "failures": failures}
                | {"status": response.status_code, "answer": response.json()}
            )
            standing = not withdrawn if response.status_code == 201 else standing
            await asyncio.sleep(dice.uniform(0.05, 0.5) if left < 2 else dice.uniform(0.3, 1.5))

    async def keep_listening(self, auction: Json, who: str, token: str) -> None:
        """Note the feed's messages until it is cancelled, each connection's apart."""
        while True:
            with suppress(OSError, WebSocketException):
                async with self._feed(auction, token) as feed:
                    heard: list[Json] = []
                    auction["feeds"].setdefault(who, []).append(heard)
                    async for message in feed:
                        heard.append(json.loads(message) | {"heard": time.time()})
            await asyncio.sleep(0.3)

    async def latest_seq(self, auction: Json, token: str) -> int:
        async with self._feed(auction, token) as feed:
            return int(json.loads(await feed.recv())["seq"])

    def _feed(self, auction: Json, token: str) -> connect:
        return connect(
            f"ws://127.0.0.1:{self._port()}/ws/auctions/{auction['id']}/",
            additional_headers={"Authorization": f"Bearer {token}"},
            proxy=None,
            open_timeout=60,
            close_timeout=1,
        )

    async def note_result(self, auction: Json, token: str) -> None:
        response = await self.get(f"auctions/{auction['id']}/result/", token)
        if response.is_success:
            auction["results"].append(response.json()["result"])
            auction.setdefault("decided", time.time())


def _ticket(kind: str, dice: Random) -> Json:
    """A random bid.

    Each price has nine digits, ends in no zero and is used once, so that it can be looked for.
    """

    def price(whole: int) -> str:
        while (text := f"{whole}.{dice.randint(0, 9)}{dice.randint(1, 9)}").lstrip("-") in _used:
            pass
        _used.add(text.lstrip("-"))
        return text

    if kind == "dm":
        return {"price": price(dice.randint(110_000_000, 160_000_000))}
    quotes = [dice.randint(200_000_000, 260_000_000) for _ in range(dice.randint(1, 3))]
    return {
        "lines": [
            {"units": dice.randint(1, 3), "price_a": price(a), "price_b": price(-a - width)}
            for a in quotes
            for width in [dice.randint(5_000, 45_000)]  # Some are wider than is allowed.
        ]
    }
