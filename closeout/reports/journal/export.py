"""A house's journal as a file that `closeout verify` can check."""

import json
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import TypeVar

from django.db.models import Model, QuerySet

from auctions.models import Auction, Reserve
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout_core.proof.journals import HEAD, JOURNAL, START, Contents
from closeout_core.proof.shelf import Shelf
from closeout_core.proof.signatures import Json
from journal import chain, keys
from journal.locks import change
from journal.models import Entry
from members.models import HOUSE, House, Role

Row = TypeVar("Row", bound=Model)


def export_journal(by: Role, now: datetime) -> Iterator[bytes]:
    """The export, which is itself journalled first."""
    by.require(*HOUSE)
    with change():
        by.log(now, "journal.exported", by.house_id)
    return journal_file(by.house, now)


def journal_file(house: House, now: datetime) -> Iterator[bytes]:
    """The signed file, a line at a time. It takes no lock, so that it never holds up a bid.

    The cases are read at once, so that the entries hold every auction that they do.
    """
    as_of, results = chain.tip(house.id)[0], Shelf()
    for default in _in_batches(house.defaults.all(), "id", 1):
        case, result = (each.model_dump(mode="json") for each in case_and_result(default))
        line = {"default": default.id, "as_of": as_of, "case": case, "result": result}
        results.put("result", None, line)
    return _signed(_body(house, results), now)


def _signed(body: Iterator[Json], now: datetime) -> Iterator[bytes]:
    contents, count, last = Contents(), 0, START
    for line in body:
        contents.add(line)
        if "seq" in line:
            count, last = count + 1, line["hash"]
        yield _written(line)
    head = {"format": HEAD, "entries": count, "hash": last, "contents": contents.digest()}
    yield _written(keys.signer().sign(head | {"at": now.isoformat()}))


def _written(line: Json) -> bytes:
    return json.dumps(line, separators=(",", ":")).encode() + b"\n"


def _body(house: House, results: Shelf) -> Iterator[Json]:
    with closing(results):
        yield {"format": JOURNAL, "house": house.name, "drill": house.is_drill}
        entries = Entry.objects.filter(house_id=house.id, seq__lte=chain.tip(house.id)[0])
        closed = []
        for entry in _in_batches(entries, "seq", 1000):
            if entry.action == "auction.closed":
                closed.append(entry.subject)
            yield chain.as_line(entry)
        for auction_id in closed:
            yield from _opened(Auction.objects.only("id").get(id=auction_id))
        yield from results.get("result")


def _opened(auction: Auction) -> Iterator[Json]:
    for bid in _in_batches(auction.bids.all(), "id", 200):
        yield {"opens": str(bid.receipt), "salt": bid.signed["salt"], "prices": bid.content}
    for reserve in Reserve.objects.filter(auction=auction):
        yield {"opens": reserve.commitment, **(reserve.opened or {})}


def _in_batches(rows: QuerySet[Row], key: str, size: int) -> Iterator[Row]:
    """The rows in the order of a unique key. No cursor stays open between two of them."""
    later = rows = rows.order_by(key)
    while batch := list(later[:size]):
        yield from batch
        later = rows.filter(**{f"{key}__gt": getattr(batch[-1], key)})
