"""Judges a round by what its clients were told, and by what a search of the disk found.

It imports nothing of Closeout's, asks no database, and has only `closeout calculate` and
`closeout verify` to help it.
"""

from chaos.checker import bids, holds, results, secrets
from chaos.checker.record import Json, clock_doubt


def judge(record: Json, calculated: Json) -> list[str]:
    found = [
        f"redis: without it, a bid of {bid['firm']} failed"
        for bid in bids.without_redis(record)
        if bid["status"] != 201 or bid["failures"]
    ]
    found += bids.none_held_up(record)
    found += [
        f"download: one was {ending}"
        for fault in record["faults"]
        for ending in fault.get("downloads", ())
        if ending in ("wrong", "refused")
    ]
    for auction in record["auctions"]:
        for finding in (
            *bids.none_lost(auction, record["exported"]),
            *bids.last_stands(auction, record["exported"]),
            *bids.none_late(auction, clock_doubt(record)),
            *holds.held_when_due(auction, record),
            *secrets.none_on_disk(auction),
            *results.one_result(auction, record["journal"], calculated),
            *results.feeds_caught_up(auction),
        ):
            found.append(f"{finding} (auction {auction['code']})")
    return found


def check(record: Json, log: str) -> list[str]:
    """Every violation in a round, in words."""
    judged = judge(record, results.calculate(record))
    return [*judged, *results.verify(record), *secrets.prices_in(log, record)]
