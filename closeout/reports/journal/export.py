"""A house's journal as a file that `closeout verify` can check."""

import json
from datetime import datetime

from auctions.models import Auction
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout_core.proof.journals import HEAD, JOURNAL, contents_hash
from closeout_core.proof.signatures import Json
from journal import chain, keys
from journal.locks import change
from journal.models import Entry
from members.models import HOUSE, House, Role


def export_journal(by: Role, now: datetime) -> str:
    """The export, which is itself journalled first."""
    by.require(*HOUSE)
    with change():
        by.log(now, "journal.exported", by.house_id)
    return journal_file(by.house, now)


def journal_file(house: House, now: datetime) -> str:
    """The signed file. It takes no lock, so that an export never holds up a bid."""
    as_of, _ = chain.tip(house.id)
    results: list[Json] = []
    for default in house.defaults.order_by("id"):
        case, result = (each.model_dump(mode="json") for each in case_and_result(default))
        results.append({"default": default.id, "as_of": as_of, "case": case, "result": result})
    entries = [chain.as_line(e) for e in Entry.objects.filter(house_id=house.id).order_by("seq")]
    closed = [entry["subject"] for entry in entries if entry["action"] == "auction.closed"]
    opened = [
        {"opens": str(bid.receipt), "salt": bid.signed["salt"], "prices": bid.content}
        for auction in Auction.objects.filter(id__in=closed).only("id")
        for bid in auction.bids.all()
    ]
    title = {"format": JOURNAL, "house": house.name, "drill": house.is_drill}
    lines = [title, *entries, *opened, *results]
    head = {"format": HEAD, "entries": len(entries), "hash": entries[-1]["hash"]}
    lines.append(
        keys.signer().sign(head | {"contents": contents_hash(lines), "at": now.isoformat()})
    )
    return "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
