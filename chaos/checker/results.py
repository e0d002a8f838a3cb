"""The rules on the result: there is one, it is right, and every feed hears of it."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from chaos.checker.record import HOUSE, Json, acknowledged, is_cancelled


def one_result(auction: Json, journal: list[Json], calculated: Json) -> Iterator[str]:
    results, decided = auction["results"], not is_cancelled(auction)
    closes = [e for e in journal if e.get("action") == "auction.closed"]
    if (count := sum(entry["subject"] == auction["id"] for entry in closes)) != decided:
        yield f"result: the journal has {count} closes"
    if not decided:
        yield from ["result: a cancelled auction has one"] * bool(results)
        return
    if not results or any(result != results[0] for result in results):
        yield "result: there was none, or it changed"
        return
    if auction["follow_up"]:
        yield "result: its offers, invoices or bookings were never done"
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
        end = "cancelled" if is_cancelled(auction) else "closed"
        closed = any(end in (m["type"], m.get("auction", {}).get("status")) for m in messages)
        own = sum(who in (bid["firm"], HOUSE) for bid in acknowledged(auction))
        if not messages or not own < latest == messages[-1]["seq"] or not (results or closed):
            yield f"feed: {who} never caught up"
        if results > 1:
            yield f"feed: {who} heard of {results} results"


def _closeout(command: str, content: str, *options: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "given.json")).write_text(content)
        # Another round is being played meanwhile, and comes first.
        whole = ["nice", sys.executable, "-m", "closeout", command, str(file), *options]
        return subprocess.run(whole, capture_output=True, text=True, timeout=120)


def calculate(record: Json) -> Json:
    """The result that `closeout calculate` gives for the bids that were acknowledged.

    It uses the tickets that the firms sent, and not what the server kept.
    """
    case = dict(record["case"])
    for auction in record["auctions"]:
        kind = f"{auction['kind']}_auctions"
        bids = [{"member": bid["firm"], **bid["ticket"]} for bid in acknowledged(auction)]
        case[kind] = [] if is_cancelled(auction) else [case[kind][0] | {"bids": bids}]
    done = _closeout("calculate", json.dumps(case), "--json")
    done.check_returncode()
    return dict(json.loads(done.stdout))


def verify(record: Json) -> Iterator[str]:
    done = _closeout("verify", "".join(json.dumps(line) + "\n" for line in record["journal"]))
    if done.returncode:
        yield f"journal: {done.stderr.strip()}"
