"""API tokens. Each acts as one role; only its hash is kept."""

import hashlib
import secrets
from datetime import datetime
from typing import Annotated

from django.db.models import QuerySet
from pydantic import Field

from journal.locks import change
from journal.refusals import NotFound
from members.models import COORDINATORS, FIRM, TRADER, VIEWER, Role, Token
from members.people import active_roles
from rulebook.values import Frozen, Name


class NewToken(Frozen):
    name: Annotated[Name, Field(min_length=1)]
    person: int | None = Field(
        None, description="For a coordinator: one of its traders or viewers."
    )


class TokenView(Frozen):
    id: int
    name: str
    username: str
    created_at: datetime


class IssuedToken(TokenView):
    token: str = Field(description="Shown this once.")


def _digest(token: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def issue(by: Role, wanted: NewToken, now: datetime) -> IssuedToken:
    holder: Role | None = by
    if wanted.person not in (None, by.id):
        by.require(*COORDINATORS)
        staff = active_roles().filter(member=by.firm, kind__in=(TRADER, VIEWER))
        holder = staff.filter(id=wanted.person or 0).first()
    if holder is None:
        raise NotFound("person")
    secret = f"closeout_{secrets.token_urlsafe(32)}"
    with change():
        token = holder.tokens.create(name=wanted.name, digest=_digest(secret), created_at=now)
        by.log(now, "token.issued", token.id, name=token.name, holder=str(holder))
    return IssuedToken(**dict(_view(token)), token=secret)


def _managed_by(role: Role) -> QuerySet[Token]:
    live = Token.objects.filter(revoked_at=None, role__ended_at=None)
    if role.kind in COORDINATORS:
        return live.filter(role__member=role.firm, role__kind__in=FIRM)
    return live.filter(role=role)


def revoke(by: Role, token_id: int, now: datetime) -> None:
    with change():
        if not _managed_by(by).filter(id=token_id).update(revoked_at=now):
            raise NotFound("token")
        by.log(now, "token.revoked", token_id)


def _view(token: Token) -> TokenView:
    holder = str(token.role)
    return TokenView(id=token.id, name=token.name, username=holder, created_at=token.created_at)


def token_views(role: Role) -> list[TokenView]:
    return [_view(token) for token in _managed_by(role).select_related("role__user")]


def role_of_bearer(authorization: str) -> Role | None:
    scheme, _, secret = authorization.partition(" ")
    if scheme.lower() != "bearer":
        return None
    holders = active_roles().filter(tokens__digest=_digest(secret.strip()), tokens__revoked_at=None)
    return holders.first()
