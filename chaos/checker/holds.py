"""The rules on the hold: what we have disturbed is never decided by itself, and all else is."""

from collections.abc import Iterator

from chaos.checker.record import Json, clock_doubt, on_the_way_of_a_bid

LONGEST_GAP = 5


def had_an_outage(auction: Json, record: Json) -> bool:
    """Whether our own hand kept every bid out for over five seconds of the window."""
    spans = [fault["down"] for fault in record["faults"] if "down" in fault]
    limit = LONGEST_GAP + clock_doubt(record)
    return any(min(ended, auction["closings"][0]) - began > limit for began, ended in spans)


def failed_for_good(auction: Json, record: Json) -> list[str]:
    """The firms that were told in time that a bid was not stored, and have no later receipt.

    Only the memory of a web process holds that until it can be stored, so one that died is excused.
    """
    faults = on_the_way_of_a_bid(record)
    if any(f["target"].startswith("web") and f["kind"] in ("kill", "stop") for f in faults):
        return []
    in_time, failed = auction["closings"][0] - clock_doubt(record) - 0.1, {}
    for bid in (bid for bid in auction["bids"] if bid["window"] == 0):
        unstored = any(f["code"] == "not_stored" and f["ended"] < in_time for f in bid["failures"])
        if unstored or bid["status"] == 201:
            failed[bid["firm"]] = bid["status"] != 201
    return [firm for firm, is_failed in failed.items() if is_failed]


def held_when_due(auction: Json, record: Json) -> Iterator[str]:
    holds = auction["holds"]
    actions = [e["action"] for e in record["journal"] if e.get("subject") == auction["id"]]
    if not holds and had_an_outage(auction, record):
        yield "hold: it was decided by itself, after an outage in its last minutes"
    if not holds and (firms := failed_for_good(auction, record)):
        yield f"hold: it was decided by itself, though we failed to store a bid of {firms[0]}"
    if holds and auction.get("decided", float("inf")) < holds[-1]["acted"]:
        yield "hold: it had a result before the operators acted"
    if actions.count("auction.held") != len(holds):
        yield "hold: the journal does not have each hold once"
    if holds and not on_the_way_of_a_bid(record) and not clock_doubt(record):
        yield "hold: it was held, though nothing that a bid needs was harmed"
