"""A commitment to one bid, and a digest of many that shows nothing of the others.

The digest is a Merkle tree of fixed depth. Each commitment sits at a secret, random place, and an
empty branch has a secret, random hash: so a path looks the same among 2 bids or 2,000.
"""

import hashlib
import hmac
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from closeout_core.proof.signatures import sha256

DEPTH = 20


def commitment(salt: str, auction: str, member: str, bidder: str, prices: Mapping[str, Any]) -> str:
    """The hash that commits to a bid. Its salt keeps anyone from trying all the prices."""
    said = {name: prices.get(name) or None for name in ("price", "lines", "withdrawn")}
    if said["lines"]:
        columns = ("units", "price_a", "price_b")
        said["lines"] = [
            [line["units"], line["price"]]
            if line.get("price") is not None
            else [line.get(column) for column in columns]
            for line in said["lines"]
        ]
    return sha256({"salt": salt, "auction": auction, "member": member, "bidder": bidder, **said})


def reserve_commitment(salt: str, price: str) -> str:
    """The hash that commits to a reserve price."""
    return sha256({"salt": salt, "reserve_price": price})


def _leaf(committed: str) -> bytes:
    return hashlib.sha256(b"\0" + bytes.fromhex(committed)).digest()


def _join(place: int, own: bytes, other: bytes) -> bytes:
    return hashlib.sha256(b"\1" + (other + own if place % 2 else own + other)).digest()


class Tree:
    """The Merkle tree over an auction's commitments, whose root is `digest`."""

    def __init__(self, seed: str, commitments: Iterable[str]) -> None:
        self._seed, self.places = bytes.fromhex(seed), dict[str, int]()
        leaves: dict[int, bytes] = {}
        for committed in sorted(commitments):
            tries = (int.from_bytes(self._secret(committed, n)) % 2**DEPTH for n in count())
            self.places[committed] = next(place for place in tries if place not in leaves)
            leaves[self.places[committed]] = _leaf(committed)
        self._levels = [leaves]
        for level in range(DEPTH):
            joined = {
                place // 2: _join(place, own, self._node(level, place ^ 1))
                for place, own in self._levels[level].items()
            }
            self._levels.append(joined)
        self.digest = self._node(DEPTH, 0).hex()

    def _secret(self, *label: object) -> bytes:
        return hmac.digest(self._seed, " ".join(map(str, label)).encode(), "sha256")

    def _node(self, level: int, place: int) -> bytes:
        return self._levels[level].get(place) or self._secret(level, place)

    def path(self, committed: str) -> list[str]:
        """The sibling hashes from a commitment's leaf up to the root."""
        place = self.places[committed]
        return [self._node(level, (place >> level) ^ 1).hex() for level in range(DEPTH)]


def digest_from(committed: str, place: int, path: Sequence[str]) -> str:
    """The root that a commitment leads to, from its place and along its path."""
    node = _leaf(committed)
    for level, sibling in enumerate(path):
        node = _join(place >> level, node, bytes.fromhex(sibling))
    return node.hex()
