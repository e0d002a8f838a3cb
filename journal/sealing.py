"""Authenticated encryption and keyed hashes, under keys derived from the installation's secret.

They shut out whoever reads the database, its log or a backup, but not whoever holds the secret.
Each `purpose` has keys of its own.
"""

import hmac
import secrets
from collections.abc import Iterable
from dataclasses import dataclass

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.conf import settings

NONCE_BYTES, TAG_BYTES = 12, 16
BLOCK_BYTES = 1024  # A text is padded to a multiple of this, so its length tells no price's size.
END = b"\x80"  # Between a text and the zeros that pad it.


class BrokenSeal(Exception):
    """A text that cannot be opened: sealed under another key or for another owner, or altered."""


@dataclass(frozen=True, repr=False)
class Sealer:
    """AES-256-GCM under one key. `owner` is not stored, and must be given again to open a text."""

    key: bytes

    @classmethod
    def derived(cls, purpose: str) -> "Sealer":
        return cls(_key(f"sealing {purpose}"))

    def seal(self, text: bytes, *owner: str, room: int = BLOCK_BYTES) -> bytes:
        padded = text + END + bytes(-(len(text) + len(END)) % room)
        nonce = secrets.token_bytes(NONCE_BYTES)
        return nonce + AESGCM(self.key).encrypt(nonce, padded, b"".join(map(_framed, owner)))

    def open(self, sealed: bytes, *owner: str) -> bytes:
        if len(sealed) < NONCE_BYTES + TAG_BYTES:
            raise BrokenSeal
        nonce, rest = sealed[:NONCE_BYTES], sealed[NONCE_BYTES:]
        try:
            padded = AESGCM(self.key).decrypt(nonce, rest, b"".join(map(_framed, owner)))
        except InvalidTag:
            raise BrokenSeal from None
        return padded.rstrip(b"\0").removesuffix(END)


def keyed_hash(purpose: str, parts: Iterable[str | bytes]) -> str:
    """An HMAC of these parts, in hexadecimal.

    A plain hash would give a price away to whoever tried every likely one.
    """
    digest = hmac.new(_key(f"hash {purpose}"), digestmod="sha256")
    for part in parts:
        digest.update(_framed(part))
    return digest.hexdigest()


def _key(name: str) -> bytes:
    return hmac.digest(str(settings.SECRET_KEY).encode(), f"closeout {name}".encode(), "sha256")


def _framed(part: str | bytes) -> bytes:
    """A part with its length, so that "ab", "c" differs from "a", "bc"."""
    data = part.encode(errors="surrogatepass") if isinstance(part, str) else part
    return len(data).to_bytes(8) + data
