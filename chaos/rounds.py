"""One round, played under its faults by firms and operators. It gives the checker's record."""

import asyncio
import json
import time
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from random import Random

import httpx

from chaos.checker.record import HOUSE, prices_sent
from chaos.clients import Clients, Json
from chaos.harm import STEP_SECONDS, Harm
from chaos.plan import DRAIN_SECONDS, Fault
from chaos.processes import PATIENCE_SECONDS, Trouble
from chaos.searches import prices_on_disk
from chaos.site import Site
from chaos.stage import Stage

FEED_PATIENCE_SECONDS, REOPEN_SECONDS = 40, 3
REMEDIES = ("decision", "extension", "cancellation")  # The routes of a held auction.


class Round:
    """`remedies` says what the operators do about each auction that is held."""

    clients: Clients

    def __init__(self, site: Site, stage: Stage, dice: Random, remedies: Iterator[str]) -> None:
        self.site, self.dice, self.remedies = site, dice, remedies
        self.record, self.tokens, self.approver = stage
        self.firms = {firm: token for firm, token in self.tokens.items() if firm != HOUSE}
        self.operator, self.striking = self.tokens[HOUSE], list[asyncio.Task[None]]()
        self.step_seconds = 0

    async def play(self, faults: list[Fault]) -> None:
        # A connection kept from before a fault would fail a bid that the server never saw.
        once = httpx.Limits(max_keepalive_connections=0)
        self.step_seconds = STEP_SECONDS * any(each.kind == "database-step" for each in faults)
        async with httpx.AsyncClient(trust_env=False, timeout=90, limits=once) as http:
            self.clients = clients = Clients(http, self.site, self._dice())
            auctions = self.record["auctions"]
            self.striking = [asyncio.create_task(self._strike(f, self._dice())) for f in faults]
            await asyncio.sleep(0.2)  # A fault at the opening comes before the first client.
            listening = [
                asyncio.create_task(clients.keep_listening(auction, who, token))
                for auction in auctions
                for who, token in self.tokens.items()
            ]
            await asyncio.gather(*self.striking, *map(self._see_through, auctions))
            self.site.clocks.set_right()
            self.site.require_alive()
            await asyncio.gather(*map(self._look_back, auctions))
            for task in listening:
                task.cancel()
            await asyncio.wait(listening)
            exported = await clients.get(f"defaults/{self.record['default']}/case/", self.operator)
            journal = await clients.get("journal/export/", self.operator)
            self.record["exported"] = exported.json()
            self.record["journal"] = [json.loads(line) for line in journal.text.splitlines()]

    def _dice(self) -> Random:
        return Random(self.dice.random())

    async def _strike(self, fault: Fault, dice: Random) -> None:
        await asyncio.sleep(self.record["auctions"][0]["closings"][0] + fault.at - time.time())
        began, harm = time.time(), Harm(self.site, fault, self.record, [*self.firms.values()], dice)
        with ThreadPoolExecutor(1) as own:  # The loop's own few threads could all be taken.
            told = await asyncio.wrap_future(own.submit(harm.do))
        self.record["faults"].append(
            fault._asdict() | told | {"began": began, "ended": time.time()}
        )

    async def _see_through(self, auction: Json) -> None:
        """Bid until the close, and deal with each hold, until it is decided or cancelled."""
        while True:
            bidding = [
                self.clients.keep_bidding(auction, firm, token, self._dice())
                for firm, token in self.firms.items()
            ]
            status, *_ = await asyncio.gather(self._await_end(auction), *bidding)
            if status != "held":
                return
            await asyncio.wait(self.striking)
            remedy = await self._deal_with_hold(auction)
            if remedy != "extension":
                await self._await_end(auction)
                return

    async def _await_end(self, auction: Json) -> str:
        """Search the disk as the window ends, and wait for the auction's next state."""
        closes_at = auction["closings"][-1]
        if time.time() < closes_at:
            await asyncio.sleep(closes_at - time.time())
            await self._search(auction, closes_at + DRAIN_SECONDS - self.step_seconds - 0.1)
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            shown = (await self.clients.get(f"auctions/{auction['id']}/", self.operator)).json()
            auction["status"] = shown["status"]
            await self.clients.note_result(auction, self.operator)
            if shown["status"] in ("held", "closed", "cancelled"):
                break
            await asyncio.sleep(0.3)
        return str(auction["status"])

    async def _search(self, auction: Json, sealed_until: float) -> None:
        since = self.record["began"] - 1
        found = await asyncio.to_thread(prices_on_disk, self.site.stores(), since)
        auction["searches"].append({"sealed": time.time() < sealed_until, "found": found})

    async def _deal_with_hold(self, auction: Json) -> str:
        path, remedy = f"auctions/{auction['id']}/", next(self.remedies)
        causes = (await self.clients.get(f"{path}hold/", self.operator)).json()["causes"]
        await self._search(auction, float("inf"))
        await self.clients.note_result(auction, self.operator)
        auction["holds"].append({"causes": causes, "remedy": remedy, "acted": time.time()})
        closes_at, body = time.time() + REOPEN_SECONDS + self.step_seconds, {"reason": "Faults"}
        if remedy == "extension":
            body["closes_at"] = datetime.fromtimestamp(closes_at, UTC).isoformat()
            auction["closings"].append(closes_at)
        proposal = await self._post(f"{path}{remedy}/", self.operator, body)
        await self._post(f"proposals/{proposal['id']}/approval/", self.approver, None)
        return remedy

    async def _post(self, path: str, token: str, body: Json | None) -> Json:
        response, _ = await self.clients.ask("POST", path, token, body, str(uuid.uuid4()))
        if not response.is_success:
            raise Trouble(f"with all mended, POST {path} gave {response.text}")
        return dict(response.json())

    async def _look_back(self, auction: Json) -> None:
        """What everyone is told once all is well again."""
        clients, deadline = self.clients, time.monotonic() + FEED_PATIENCE_SECONDS
        # The last events of a feed follow from the result, and may wait for a worker.
        due = f"SELECT follow_up FROM auctions_auction WHERE id = '{auction['id']}'"
        while self.site.database.primary.ask(due) and time.monotonic() < deadline:
            await asyncio.sleep(0.3)
        auction["follow_up"] = self.site.database.primary.ask(due)
        await clients.note_result(auction, self.operator)
        await self._search(auction, float("inf") if auction["status"] == "cancelled" else 0)
        for search in auction["searches"]:
            search["found"] = sorted(search["found"] & prices_sent(auction))
        auction["listed"], auction["latest"] = {}, {}
        deadline = time.monotonic() + FEED_PATIENCE_SECONDS
        for who, token in self.tokens.items():
            listed = await clients.get(f"auctions/{auction['id']}/bids/", token)
            auction["listed"][who] = listed.json().get("results", [])
            auction["latest"][who] = latest = await clients.latest_seq(auction, token)
            while time.monotonic() < deadline and not any(
                each["seq"] >= latest for heard in auction["feeds"].get(who, ()) for each in heard
            ):
                await asyncio.sleep(0.1)
