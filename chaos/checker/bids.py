"""The rules on bids: none is lost, the last one stands, none is late, and none waits long."""

from collections.abc import Iterator
from datetime import datetime

from chaos.checker.record import HOUSE, Json, acknowledged, is_cancelled, on_the_way_of_a_bid, said

# The server takes the arrival from the kernel, whose clock is coarser than ours.
CLOCK_TOLERANCE = 0.002
# It reads the database's clock by the upper bound of a query's round trip.
FAST_TOLERANCE = 0.02
LONGEST_WAIT = 5
# After these, bidding must go on. After any other harm to the way of a bid, it may stop.
SURVIVABLE = ("auction-lock", "journal-lock", "silence")


def _readers(auction: Json, firm: str) -> list[str]:
    return [firm] if is_cancelled(auction) else [firm, HOUSE]


def _counted(auction: Json, exported: Json) -> list[Json]:
    return [bid for each in exported.get(f"{auction['kind']}_auctions", ()) for bid in each["bids"]]


def none_lost(auction: Json, exported: Json) -> Iterator[str]:
    taken = acknowledged(auction)
    for bid in taken:
        firm, receipt = bid["firm"], bid["answer"]["id"]
        for who in _readers(auction, firm):
            found = [each for each in auction["listed"][who] if each["id"] == receipt]
            if [(each["member"], said(each)) for each in found] != [(firm, bid["ticket"])]:
                yield f"lost: {who} no longer finds receipt {receipt} as {firm} sent it"
    wanted = [] if is_cancelled(auction) else [(bid["firm"], bid["ticket"]) for bid in taken]
    if [(bid["member"], said(bid)) for bid in _counted(auction, exported)] != wanted:
        yield "lost: the bids counted are not the bids acknowledged, in their order"


def last_stands(auction: Json, exported: Json) -> Iterator[str]:
    """A firm sends a version only once it has the last one's answer, so no clock is needed."""
    if is_cancelled(auction):
        return
    last = {bid["firm"]: bid for bid in auction["bids"] if bid["status"] == 201}
    counted = {bid["member"]: said(bid) for bid in _counted(auction, exported)}
    for firm, bid in last.items():
        wanted = [] if bid["ticket"].get("withdrawn") else [bid["answer"]["id"]]
        for who in _readers(auction, firm):
            own = [each for each in auction["listed"][who] if each.get("member") == firm]
            if any(
                [b["id"] for b in own if b[mark]] != wanted for mark in ("standing", "inclusion")
            ):
                yield f"superseded: {who} is not shown the last version of {firm} as standing"
        if counted.get(firm) != bid["ticket"]:
            yield f"superseded: the result does not rest on the last version of {firm}"


def none_late(auction: Json, doubt: float) -> Iterator[str]:
    taken = acknowledged(auction)
    refused = [bid for bid in auction["bids"] if bid["answer"].get("code") == "closed"]
    for bid in taken:
        receipt, closes_at = bid["answer"]["id"], auction["closings"][bid["window"]]
        received = datetime.fromisoformat(bid["answer"]["received_at"]).timestamp()
        if bid["sent"] >= closes_at + CLOCK_TOLERANCE + doubt or received >= closes_at:
            yield f"late: receipt {receipt} is for a bid after the close"
        earliest, latest = bid["sent"] - CLOCK_TOLERANCE, bid["answered"] + FAST_TOLERANCE
        if not earliest - doubt <= received <= latest + doubt:
            yield f"late: receipt {receipt} states a time at which the bid was not under way"
        if any(b["window"] == bid["window"] and b["answered"] < bid["sent"] for b in refused):
            yield f"late: receipt {receipt} is for a bid sent after another was refused as late"
    stored = {bid["id"] for listed in auction["listed"].values() for bid in listed}
    for receipt in stored - {bid["answer"]["id"] for bid in taken}:
        yield f"unasked: bid {receipt} is stored, but no firm was given its receipt"
    for bid in auction["bids"]:
        code, closes_at = bid["answer"].get("code"), auction["closings"][bid["window"]]
        is_after = bid["answered"] >= closes_at - FAST_TOLERANCE - doubt
        if bid["status"] != 201 and not (code == "missed" or (code == "closed" and is_after)):
            yield f"refused: a bid of {bid['firm']} got {bid['status']} {code}"


def must_be_prompt(record: Json) -> list[Json]:
    """The bids of a round in which bidding must go on, but for those in a frozen process."""
    faults = on_the_way_of_a_bid(record)
    if any(fault["kind"] not in SURVIVABLE for fault in faults):
        return []
    return [
        bid
        for auction in record["auctions"]
        for bid in auction["bids"]
        for ports in [{bid["port"], *(failure["port"] for failure in bid["failures"])}]
        if not any(
            fault.get("frozen_port") in ports and bid["answered"] > fault["began"]
            for fault in faults
        )
    ]


def none_held_up(record: Json) -> Iterator[str]:
    undisturbed = not on_the_way_of_a_bid(record)
    for bid in must_be_prompt(record):
        if (waited := bid["answered"] - bid["sent"]) > LONGEST_WAIT:
            yield f"slow: a bid of {bid['firm']} waited {waited:.1f} s"
        elif undisturbed and bid["failures"]:
            yield f"slow: a bid of {bid['firm']} failed, though nothing that it needs was harmed"


def without_redis(record: Json) -> list[Json]:
    """The bids that were sent in time while Redis was down, and nothing else that a bid needs."""
    needed = on_the_way_of_a_bid(record) + [
        f for f in record["faults"] if f["kind"] == "database-step"
    ]
    return [
        bid
        for outage in record["faults"]
        if outage["target"] == "redis"
        for auction in record["auctions"]
        for bid in auction["bids"]
        if outage["began"] < bid["sent"] < outage["began"] + outage["lasts"]
        and bid["sent"] < auction["closings"][0] - 1
        and all(fault["began"] > bid["answered"] for fault in needed)
    ]
