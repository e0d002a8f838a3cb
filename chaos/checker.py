"""Judges a round by what its clients were told. It imports nothing of Closeout's, reads no
database, and has only `closeout calculate` and `closeout verify` to help it."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

Json = dict[str, Any]
HOUSE = "(house)"
# The server takes the arrival from the kernel, whose clock is coarser than ours.
CLOCK_TOLERANCE = 0.002


def acknowledged(auction: Json) -> list[Json]:
    taken = [bid for bid in auction["bids"] if bid["status"] == 201]
    return sorted(taken, key=lambda bid: datetime.fromisoformat(bid["answer"]["received_at"]))


def _said(bid: Json) -> Json:
    return {name: bid[name] for name in ("price", "lines", "withdrawn") if bid.get(name)}


def none_lost(auction: Json, exported: Json) -> Iterator[str]:
    taken = acknowledged(auction)
    last = {bid["firm"]: bid for bid in sorted(taken, key=lambda bid: bid["sent"])}
    for bid in taken:
        firm, receipt = bid["firm"], bid["answer"]["id"]
        stands = bid is last[firm] and not bid["ticket"].get("withdrawn")
        for who in (firm, HOUSE):
            found = [each for each in auction["listed"][who] if each["id"] == receipt]
            if [(each["member"], _said(each)) for each in found] != [(firm, bid["ticket"])]:
                yield f"lost: {who} no longer finds receipt {receipt} as {firm} sent it"
            elif (found[0]["standing"], bool(found[0]["inclusion"])) != (stands, stands):
                yield f"lost: the bid that stands for {firm} is not its last, by receipt {receipt}"
    counted = [bid for a in exported.get(f"{auction['kind']}_auctions", ()) for bid in a["bids"]]
    if [(b["member"], _said(b)) for b in counted] != [(b["firm"], b["ticket"]) for b in taken]:
        yield "lost: the bids counted are not the bids acknowledged, in their order"


def none_late(auction: Json) -> Iterator[str]:
    closes_at, taken = auction["closes_at"], acknowledged(auction)
    for bid in taken:
        receipt = bid["answer"]["id"]
        received = datetime.fromisoformat(bid["answer"]["received_at"]).timestamp()
        if bid["sent"] >= closes_at + CLOCK_TOLERANCE or received >= closes_at:
            yield f"late: receipt {receipt} is for a bid after the close"
        if not bid["sent"] - CLOCK_TOLERANCE <= received <= bid["answered"]:
            yield f"late: receipt {receipt} states a time at which the bid was not under way"
    for receipt in {b["id"] for b in auction["listed"][HOUSE]} - {b["answer"]["id"] for b in taken}:
        yield f"unasked: bid {receipt} is stored, but no firm was given its receipt"
    for bid in auction["bids"]:
        code = bid["answer"].get("code")
        excusable = code == "missed" or (code == "closed" and bid["answered"] >= closes_at)
        if bid["status"] != 201 and not excusable:
            yield f"refused: a bid of {bid['firm']} got {bid['status']} {code}"


def one_result(auction: Json, journal: list[Json], calculated: Json) -> Iterator[str]:
    results = auction["results"]
    closes = [e for e in journal if e.get("action") == "auction.closed"]
    if (count := sum(entry["subject"] == auction["id"] for entry in closes)) != 1:
        yield f"result: the journal has {count} closes"
    if not results or any(result != results[0] for result in results):
        yield "result: there was none, or it changed"
        return
    expected = calculated[f"{auction['kind']}_auctions"][auction["code"]]
    if differing := [name for name in expected if results[0].get(name) != expected[name]]:
        yield f"result: `calculate` disagrees on {', '.join(differing)}"


def feeds_caught_up(auction: Json) -> Iterator[str]:
    for who, latest in auction["latest"].items():
        connections = [heard for heard in auction["feeds"].get(who, ()) if heard]
        for first, *events in connections:
            counts = [event["seq"] for event in events]
            if first["type"] != "snapshot" or counts != [
                first["seq"] + 1 + step for step in range(len(events))
            ]:
                yield f"feed: {who} met a gap or a repeat"
        messages = [message for heard in connections for message in heard]
        results = sum(message["type"] == "result" for message in messages)
        closed = any(m.get("auction", {}).get("status") == "closed" for m in messages)
        own = sum(who in (bid["firm"], HOUSE) for bid in acknowledged(auction))
        if not messages or not own < latest == messages[-1]["seq"] or not (results or closed):
            yield f"feed: {who} never caught up"
        if results > 1:
            yield f"feed: {who} heard of {results} results"


def without_redis(record: Json) -> list[Json]:
    """The bids that were sent in time while Redis was down, and nothing else that a bid needs."""
    needed = [f for f in record["faults"] if f["target"].startswith(("web", "postgres"))]
    return [
        bid
        for outage in record["faults"]
        if outage["target"] == "redis"
        for auction in record["auctions"]
        for bid in auction["bids"]
        if outage["began"] < bid["sent"] < outage["began"] + outage["lasts"]
        and bid["sent"] < auction["closes_at"] - 1
        and all(fault["began"] > bid["answered"] for fault in needed)
    ]


def prices_in(log: str, record: Json) -> Iterator[str]:
    for bid in (bid for auction in record["auctions"] for bid in auction["bids"]):
        quoted = [line["price_a"] for line in bid["ticket"].get("lines", ())]
        if any(price in log for price in filter(None, [bid["ticket"].get("price"), *quoted])):
            yield f"leak: a price of {bid['firm']} is in a log"


def _closeout(command: str, content: str, *options: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "given.json")).write_text(content)
        whole = [sys.executable, "-m", "closeout", command, str(file), *options]
        return subprocess.run(whole, capture_output=True, text=True, timeout=120)


def calculate(record: Json) -> Json:
    """The result that `closeout calculate` gives for the bids that were acknowledged.

    It uses the tickets that the firms sent, and not what the server kept.
    """
    case = dict(record["case"])
    for auction in record["auctions"]:
        kind = f"{auction['kind']}_auctions"
        bids = [{"member": bid["firm"], **bid["ticket"]} for bid in acknowledged(auction)]
        case[kind] = [case[kind][0] | {"bids": bids}]
    done = _closeout("calculate", json.dumps(case), "--json")
    done.check_returncode()
    return dict(json.loads(done.stdout))


def verify(record: Json) -> Iterator[str]:
    done = _closeout("verify", "".join(json.dumps(line) + "\n" for line in record["journal"]))
    if done.returncode:
        yield f"journal: {done.stderr.strip()}"


def judge(record: Json, calculated: Json) -> list[str]:
    found = [
        f"redis: without it, a bid of {bid['firm']} failed"
        for bid in without_redis(record)
        if bid["status"] != 201 or bid["failures"]
    ]
    for auction in record["auctions"]:
        for finding in (
            *none_lost(auction, record["exported"]),
            *none_late(auction),
            *one_result(auction, record["journal"], calculated),
            *feeds_caught_up(auction),
        ):
            found.append(f"{finding} (auction {auction['code']})")
    return found


def check(record: Json, log: str) -> list[str]:
    """Every violation in a round, in words."""
    return [*judge(record, calculate(record)), *verify(record), *prices_in(log, record)]
