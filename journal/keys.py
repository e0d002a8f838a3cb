"""The signing key. It is derived from the installation's secret, so no backup holds it."""

import hmac
import secrets
from datetime import datetime
from functools import lru_cache
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from django.conf import settings
from pydantic import Field

from closeout_core.proof.signatures import Endorsement, Signer
from closeout_core.values import Frozen
from journal.models import Rotation


class PublicKey(Frozen):
    """The public key with which receipts and journals are checked, and how earlier keys vouch."""

    key: str = Field(description="Ed25519, in hexadecimal. Pin it with `closeout verify --key`.")
    endorsements: list[Endorsement] = Field(description="How earlier keys vouch for it.")


@lru_cache(maxsize=4)
def _private(secret: str, salt: str) -> Ed25519PrivateKey:
    seed = hmac.digest(secret.encode(), f"closeout signing key {salt}".encode(), "sha256")
    return Ed25519PrivateKey.from_private_bytes(seed)


def signer() -> Signer:
    salt, endorsements = Rotation.objects.values_list("salt", "endorsements").last() or ("", [])
    return Signer(_private(str(settings.SECRET_KEY), salt), endorsements)


def signers() -> list[Signer]:
    """Every key that today's secret has had, the first one first."""
    later = Rotation.objects.order_by("id").values_list("salt", "endorsements")
    rotations: list[tuple[str, list[Any]]] = [("", []), *later]
    return [
        Signer(_private(str(settings.SECRET_KEY), salt), vouched) for salt, vouched in rotations
    ]


def public_key() -> PublicKey:
    current = signer()
    return PublicKey.model_validate({"key": current.key, "endorsements": current.endorsements})


def rotate(now: datetime) -> str:
    """Change the signing key.

    The old key vouches for the new one, so whoever pinned the old need do nothing.
    """
    old, salt = signer(), secrets.token_hex(16)
    new = Signer(_private(str(settings.SECRET_KEY), salt)).key
    Rotation.objects.create(salt=salt, at=now, endorsements=[*old.endorsements, old.endorse(new)])
    return new
