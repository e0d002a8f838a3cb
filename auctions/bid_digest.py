"""At the close: a signed digest of the bids that count, and what an auditor needs to redo it."""

import secrets
from datetime import datetime

from auctions.models import Auction, Bid, Inclusion
from closeout_core.proof.digests import Tree
from closeout_core.proof.receipts import SEAL
from journal import keys
from journal.entries import CLOCK

SECRET = ("bids", "reserve_price")  # An export opens these beside the entries.


def seal(auction: Auction, counted: list[Bid], now: datetime) -> None:
    assert auction.record and auction.outcome and auction.closes_at
    last = {bid.member_id: bid for bid in counted}
    standing = [bid for bid in last.values() if not bid.withdrawn]
    seed = secrets.token_hex(32)  # Only the journal has it: with it, the tree would show the count.
    tree = Tree(seed, [bid.commitment for bid in standing])
    stated = {"auction": str(auction.id), "closes_at": auction.closes_at.isoformat()}
    auction.seal = keys.signer().sign({"format": SEAL, **stated, "digest": tree.digest})
    Inclusion.objects.bulk_create(
        Inclusion(bid=bid, place=tree.places[bid.commitment], path=tree.path(bid.commitment))
        for bid in standing
    )
    auction.log(
        now,
        CLOCK,
        "auction.closed",
        result={name: value for name, value in auction.outcome.items() if name != "working"},
        terms={name: value for name, value in auction.record.items() if name not in SECRET},
        fx=auction.default.opening_json["fx"],
        counted=[bid.receipt for bid in counted],
        seal=auction.seal,
        seed=seed,
        beat_at=auction.beat_at,
    )
