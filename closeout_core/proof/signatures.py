"""Ed25519 signatures over JSON documents, and keys that vouch for their successors."""

import hashlib
import json
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from closeout_core.values import Frozen

Json = dict[str, Any]


class ProofFault(ValueError):
    """What was to be verified is not as the server made it."""


class Endorsement(Frozen):
    """The signature with which an earlier key, `by`, vouches for its successor, `key`."""

    key: str
    by: str
    value: str


class Signature(Frozen):
    """A document's signature, with the public key and the endorsements that lead to that key."""

    key: str
    value: str
    endorsements: list[Endorsement]


def canonical(document: object) -> bytes:
    """The bytes that are signed or hashed: compact JSON with sorted keys."""
    return json.dumps(document, sort_keys=True, separators=(",", ":")).encode()


def sha256(document: object) -> str:
    return hashlib.sha256(canonical(document)).hexdigest()


def public_key(private: Ed25519PrivateKey) -> str:
    return private.public_key().public_bytes_raw().hex()


def _vouching(key: str) -> Json:
    return {"format": "closeout-key/1", "key": key}


class Signer:
    """A private key, with the endorsements that lead to it."""

    def __init__(self, private: Ed25519PrivateKey, endorsements: Sequence[Json] = ()) -> None:
        self._private, self.key = private, public_key(private)
        self.endorsements = list(endorsements)

    def sign(self, document: Mapping[str, Any]) -> Json:
        """The document with its signature added.

        Each kind of document has its own `format`, so that none can pass for another.
        """
        value = self._private.sign(canonical(document)).hex()
        signature = {"key": self.key, "value": value, "endorsements": self.endorsements}
        return {**document, "signature": signature}

    def endorse(self, key: str) -> Json:
        value = self._private.sign(canonical(_vouching(key))).hex()
        return {"key": key, "by": self.key, "value": value}


def _holds(key: str, value: str, document: object) -> bool:
    try:
        public = Ed25519PublicKey.from_public_bytes(bytes.fromhex(key))
        public.verify(bytes.fromhex(value), canonical(document))
    except (InvalidSignature, ValueError):
        return False
    return True


def check(document: Mapping[str, Any], format_: str, pinned: Collection[str]) -> str:
    """Check a document's signature, and give the key that made it. Raises ProofFault.

    With pinned keys, it must be one of them or descend from one.
    """
    if document.get("format") != format_:
        raise ProofFault(f"this is not a {format_}")
    signature = Signature.model_validate(document["signature"])
    signed = {name: value for name, value in document.items() if name != "signature"}
    if not _holds(signature.key, signature.value, signed):
        raise ProofFault("the signature does not match: something in it has been changed")
    trusted = set(pinned)
    for link in signature.endorsements:
        if not _holds(link.by, link.value, _vouching(link.key)):
            raise ProofFault("the endorsement of a key has been changed")
        trusted |= {link.key} if link.by in trusted else set()
    if pinned and signature.key not in trusted:
        raise ProofFault(f"it is signed by {signature.key}, which is not a key that you pinned")
    return signature.key
