"""One default with an auction of each kind, played under faults. It gives the checker's record."""

import asyncio
import json
import time
from datetime import date, datetime
from random import Random

import httpx

from chaos.checker import HOUSE
from chaos.clients import Clients, Json
from chaos.plan import WINDOW_SECONDS, Fault
from chaos.processes import Trouble
from chaos.site import Site

FEED_PATIENCE_SECONDS = 40


def case_file(firms: list[str], day: date) -> Json:
    unit = {"group": "IRS", "currency": "EUR", "bids": []}
    hedge = {"units": 10, "minimum_units": 2, "max_spread": "40000", "hedge_side": "B"}
    sale = {"mid_market_value": "150000000", "initial_margin": "20000000"}
    return {
        "format": "closeout-case/1",
        "name": "Faults",
        "date": day.isoformat(),
        "defaulter": "DEF",
        "ccp": {"dedicated_amount": "50000000", "ssitg": "20000000"},
        "groups": {"IRS": {"total_margin": "9000000000", "settled_value": {"EUR": "400000000"}}},
        "members": {code: {"requirements": {"IRS": "40000000"}} for code in ("DEF", *firms)},
        "hedging_auctions": [{"id": "H", **unit, **hedge, "invited": firms}],
        "dm_auctions": [{"id": "D", **unit, **sale, "mandatory": firms}],
    }


def announce(site: Site, firms: list[str]) -> tuple[Json, dict[str, str]]:
    """A drill house of its own, set up as a rehearsal is. Gives the record, and the tokens."""
    from django.db import connection
    from django.utils import timezone

    from closeout.drills.drill_house import declaration_of
    from closeout.drills.rehearsal.firms import Arrangements
    from closeout.drills.rehearsal.operators import Operators
    from closeout.drills.rehearsal.script import Rehearsal
    from closeout_core.rulebook.case import Case

    given = case_file(firms, timezone.localdate())
    case = Case.model_validate(given)
    cast = Rehearsal(case, timezone.now())
    connection.close()
    url = f"http://127.0.0.1:{site.ports['web-1']}/api/v1/"
    with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:

        def send(method: str, path: str, token: str, body: Json | None) -> Json:
            headers = {"Authorization": f"Bearer {token}"}
            response = http.request(method, path, json=body, headers=headers)
            if not response.is_success:
                raise Trouble(f"with nothing wrong, {method} {path} gave {response.text}")
            return response.json() if response.content else {}

        operators = Operators(send, cast.operator, cast.approver)
        arrangements = Arrangements(case, operators, cast.coordinators)
        arrangements.make()
        arrangements.oblige("IRS", firms)
        default = operators.step("defaults/", declaration_of(case, "Faults"))["default"]
        auctions = []
        for kind in ("hedging", "dm"):
            terms = given[f"{kind}_auctions"][0] | {"window_seconds": WINDOW_SECONDS}
            terms["code"] = terms.pop("id")
            del terms["bids"]
            made = operators.step(f"defaults/{default}/{kind}-auctions/", terms)["subject"]
            closes_at = datetime.fromisoformat(operators.get(f"auctions/{made}/")["closes_at"])
            auctions.append(
                {"id": made, "kind": kind, "code": terms["code"]}
                | {"closes_at": closes_at.timestamp(), "bids": [], "feeds": {}, "results": []}
            )
    record = {"case": given, "default": default, "auctions": auctions, "faults": []}
    return record, {HOUSE: cast.operator, **cast.traders}


async def _strike(site: Site, fault: Fault, record: Json) -> None:
    await asyncio.sleep(record["auctions"][0]["closes_at"] + fault.at - time.time())
    began = time.time()
    await asyncio.to_thread(site.harm, fault)
    record["faults"].append(fault._asdict() | {"began": began, "ended": time.time()})


async def play(
    site: Site, record: Json, tokens: dict[str, str], faults: list[Fault], dice: Random
) -> None:
    # A connection kept from before a fault would fail a bid that the server never saw.
    once = httpx.Limits(max_keepalive_connections=0)
    async with httpx.AsyncClient(trust_env=False, timeout=90, limits=once) as http:
        clients = Clients(http, list(site.ports.values()), Random(dice.random()))
        auctions = record["auctions"]
        striking = [asyncio.create_task(_strike(site, fault, record)) for fault in faults]
        await asyncio.sleep(0.2)  # A fault at the opening comes before the first client.
        listening = [
            asyncio.create_task(clients.keep_listening(auction, who, token))
            for auction in auctions
            for who, token in tokens.items()
        ]
        await asyncio.gather(
            *striking,
            *(clients.await_result(auction, tokens[HOUSE]) for auction in auctions),
            *(
                clients.keep_bidding(auction, firm, token, Random(dice.random()))
                for auction in auctions
                for firm, token in tokens.items()
                if firm != HOUSE
            ),
        )
        site.require_alive()
        for auction in auctions:
            await _look_back(clients, auction, tokens)
        for task in listening:
            task.cancel()
        await asyncio.wait(listening)
        exported = await clients.get(f"defaults/{record['default']}/case/", tokens[HOUSE])
        journal = await clients.get("journal/export/", tokens[HOUSE])
        record["exported"] = exported.json()
        record["journal"] = [json.loads(line) for line in journal.text.splitlines()]


async def _look_back(clients: Clients, auction: Json, tokens: dict[str, str]) -> None:
    """What everyone is told once all is well again."""
    await clients.note_result(auction, tokens[HOUSE])
    auction["listed"], auction["latest"] = {}, {}
    deadline = time.monotonic() + FEED_PATIENCE_SECONDS
    for who, token in tokens.items():
        listed = await clients.get(f"auctions/{auction['id']}/bids/", token)
        auction["listed"][who] = listed.json()["results"]
        auction["latest"][who] = latest = await clients.latest_seq(auction, token)
        while time.monotonic() < deadline and not any(
            each["seq"] >= latest for heard in auction["feeds"].get(who, ()) for each in heard
        ):
            await asyncio.sleep(0.1)
