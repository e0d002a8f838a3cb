"""The two keys under which prices are stored.

Bids and receipts are under a key of their auction's. It is stored wrapped by the installation's
secret, and open from the decision on, so that any backup can show a closed auction. Drafts, phoned
bids, reference prices and reserve prices are under a second key, which is never opened.
"""

import json
import secrets
from contextlib import suppress
from typing import TYPE_CHECKING, Any
from uuid import UUID

from journal.refusals import Refusal
from journal.sealing import BrokenSeal, Sealer

if TYPE_CHECKING:
    from auctions.models import Auction

# A text is padded to a room that depends only on its number of lines, to the next five.
LINES_STEP = 5
PRICES_ROOM, RECEIPT_ROOM = (128, 96), (2048, 512)  # For a text, and for each line.


class Unreadable(Refusal):
    """The refusal to show or add to what was sealed under another secret than today's."""

    def __init__(self, what: str) -> None:
        message = (
            f"{what} sealed under another secret key than this server has, and cannot be read."
        )
        super().__init__("unreadable", message)


def room(sizes: tuple[int, int], prices: dict[str, Any]) -> int:
    lines = len(prices.get("lines") or ())
    return sizes[0] + sizes[1] * (lines + -lines % LINES_STEP)


def _wrapper() -> Sealer:
    return Sealer.derived("auction keys")


def key_of(auction: "Auction") -> Sealer:
    """The key of an auction's bids. The first bid makes it, under the auction's lock."""
    if (stored := auction.bid_keys.first()) is None:
        key = secrets.token_bytes(32)
        auction.bid_keys.create(wrapped=_wrapper().seal(key, str(auction.id), room=64))
        return Sealer(key)
    try:
        return Sealer(
            bytes(stored.opened or _wrapper().open(bytes(stored.wrapped), str(auction.id)))
        )
    except BrokenSeal:
        raise Unreadable(f"The bids in {auction} were") from None


def is_readable(auction: "Auction") -> bool:
    with suppress(Unreadable):
        return not auction.bid_keys.exists() or bool(auction.sealer)
    return False


def open_key(auction: "Auction") -> None:
    """Store the key open, in the change that decides the auction."""
    if auction.bid_keys.exists():
        auction.bid_keys.update(opened=auction.sealer.key)


def seal(sealer: Sealer, value: object, size: int, *owner: object) -> bytes:
    text = json.dumps(value, separators=(",", ":")).encode()
    return sealer.seal(text, *map(str, owner), room=size)


def unseal(sealer: Sealer, sealed: bytes | memoryview, *owner: object) -> Any:
    return json.loads(sealer.open(bytes(sealed), *map(str, owner)))


def _for_ever() -> Sealer:
    return Sealer.derived("what is never opened")


def seal_for_ever(value: object, size: int, what: str, auction: UUID | str, *firm: int) -> bytes:
    """A value under the second key. It opens only as the same thing, in that auction and firm."""
    return seal(_for_ever(), value, size, what, auction, *firm)


def unseal_for_ever(sealed: bytes | memoryview, what: str, auction: UUID | str, *firm: int) -> Any:
    try:
        return unseal(_for_ever(), sealed, what, auction, *firm)
    except BrokenSeal:
        raise Unreadable(f"This {what} was") from None
