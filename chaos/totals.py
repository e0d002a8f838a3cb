"""What a run comes to, in numbers."""

from collections import Counter

from chaos import plan
from chaos.checker import bids as bid_rules
from chaos.checker.holds import had_an_outage
from chaos.checker.record import Json
from chaos.checker.secrets import search_saw_opened_prices

HELD_AND = {"decision": "decided", "extension": "reopened", "cancellation": "cancelled"}


def _name(fault: Json) -> str:
    crash = fault["kind"] in ("kill", "stop", "freeze")
    return f"crashes of {fault['target'].split('-')[0]}" if crash else f"fault {fault['kind']}"


def totals(records: list[Json]) -> dict[str, float]:
    faults = [fault for record in records for fault in record["faults"]]
    auctions = [auction for record in records for auction in record["auctions"]]
    bids = [bid for auction in auctions for bid in auction["bids"]]
    taken = [bid for bid in bids if bid["status"] == 201]
    refused = Counter(bid["answer"].get("code") for bid in bids)
    remedies = Counter(hold["remedy"] for auction in auctions for hold in auction["holds"])
    prompt = [b["answered"] - b["sent"] for r in records for b in bid_rules.must_be_prompt(r)]
    waits = [
        auction["decided"] - auction["closings"][0] - plan.DRAIN_SECONDS
        for auction in auctions
        if "decided" in auction and not auction["holds"]
    ]
    return {
        "faults": len(faults),
        **Counter(sorted(map(_name, faults))),
        "frozen processes that held the lock": sum(f.get("took_the_lock", 0) for f in faults),
        "tasks delivered again": sum(fault.get("delivered_again", 0) for fault in faults),
        "whole downloads": sum(fault.get("downloads", {}).get("whole", 0) for fault in faults),
        "auctions": len(auctions),
        "of them with an outage of over 5 s": sum(
            had_an_outage(auction, record) for record in records for auction in record["auctions"]
        ),
        **{f"held, and then {done}": remedies[remedy] for remedy, done in HELD_AND.items()},
        "bids acknowledged": len(taken),
        "of them after a retry": sum(bool(bid["failures"]) for bid in taken),
        "of them with Redis down": sum(
            bid["status"] == 201 for record in records for bid in bid_rules.without_redis(record)
        ),
        "bids refused as late": refused["closed"],
        "bids refused as missed by us": refused["missed"],
        "longest wait of a bid that had to go through, seconds": round(max(prompt, default=0), 1),
        "searches of the disk for sealed prices": sum(
            search["sealed"] for auction in auctions for search in auction["searches"]
        ),
        "auctions whose opened prices the search found": sum(
            map(search_saw_opened_prices, auctions)
        ),
        "feed connections": sum(len(heard) for a in auctions for heard in a["feeds"].values()),
        "longest wait for a result, seconds": round(max(waits, default=0), 1),
        "violations": sum(len(record["findings"]) for record in records),
    }
