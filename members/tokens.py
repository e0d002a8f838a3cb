"""API tokens. Each acts as one role; only its hash is kept."""

import hashlib
import secrets
from datetime import datetime
from typing import Annotated

from pydantic import Field

from journal.locks import change
from journal.refusals import NotFound
from members.models import Role
from members.people import active_roles
from rulebook.values import Frozen, Name


class NewToken(Frozen):
    name: Annotated[Name, Field(min_length=1)]


class TokenView(NewToken):
    id: int
    created_at: datetime


class IssuedToken(TokenView):
    token: str = Field(description="Shown this once.")


def _digest(token: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def issue(by: Role, wanted: NewToken, now: datetime) -> IssuedToken:
    secret = f"closeout_{secrets.token_urlsafe(32)}"
    with change():
        token = by.tokens.create(name=wanted.name, digest=_digest(secret), created_at=now)
        by.log(now, "token.issued", token.id, name=token.name)
    return IssuedToken(id=token.id, name=token.name, created_at=now, token=secret)


def revoke(by: Role, token_id: int, now: datetime) -> None:
    with change():
        if not by.tokens.filter(id=token_id, revoked_at=None).update(revoked_at=now):
            raise NotFound("token")
        by.log(now, "token.revoked", token_id)


def token_views(role: Role) -> list[TokenView]:
    live = role.tokens.filter(revoked_at=None)
    return [TokenView.model_validate(token, from_attributes=True) for token in live]


def role_of_bearer(authorization: str) -> Role | None:
    scheme, _, secret = authorization.partition(" ")
    if scheme.lower() != "bearer":
        return None
    holders = active_roles().filter(tokens__digest=_digest(secret.strip()), tokens__revoked_at=None)
    return holders.first()
