"""API tokens. Each acts as one role, within a scope and for a time; only its hash is kept."""

import hashlib
import secrets
from collections.abc import Collection, Sequence
from datetime import datetime, timedelta
from typing import Annotated

from django.db.models import QuerySet
from pydantic import Field, StrictInt

from closeout_core.values import Frozen, Name
from journal import clock, jobs
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import NotAllowed, NotFound, Refusal
from members.models import COORDINATORS, FIRM, TRADER, VIEWER, Role, Token
from members.people import active_roles

USUAL_DAYS, MOST_DAYS = 90, 366
WARNING = timedelta(days=14)


class NotAuthenticated(Refusal):
    """The refusal of a request that has no working token."""

    status = 401

    def __init__(self, message: str) -> None:
        super().__init__("authentication_failed", message)


class NewToken(Frozen):
    """An API token to issue: its name, its scope and how long it lasts."""

    name: Annotated[Name, Field(min_length=1)]
    person: int | None = Field(
        None, description="For a coordinator: one of its traders or viewers."
    )
    scope: Token.Scope = Token.Scope.FULL
    days: StrictInt = Field(
        USUAL_DAYS, ge=1, le=MOST_DAYS, description="It never outlives the token that asks for it."
    )


class TokenView(Frozen):
    """An API token, without its secret."""

    id: int
    name: str
    username: str
    scope: Token.Scope
    created_at: datetime
    expires_at: datetime


class IssuedToken(TokenView):
    """A new API token, with its secret."""

    token: str = Field(description="Shown this once.")


def _digest(token: str) -> str:
    # A token is 256 random bits, so a fast hash is enough.
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def issue(by: Role, wanted: NewToken, now: datetime, parent: Token | None = None) -> IssuedToken:
    """Issue a token.

    A token made with a `parent` ends with it, or a stolen one could renew itself for ever.
    """
    holder: Role | None = by
    if wanted.person not in (None, by.id):
        by.require(*COORDINATORS)
        staff = active_roles().filter(member=by.firm, kind__in=(TRADER, VIEWER))
        holder = staff.filter(id=wanted.person or 0).first()
    if holder is None:
        raise NotFound("person")
    secret = f"closeout_{secrets.token_urlsafe(32)}"
    end = now + timedelta(wanted.days)
    terms = {
        "name": wanted.name,
        "scope": wanted.scope,
        "expires_at": min(end, parent.expires_at) if parent else end,
    }
    seen_by = by.user_id if holder != by else parent.seen_by_id if parent else None
    with change():
        locked(by.house)
        if parent and locked(parent).revoked_at:
            raise NotAllowed("This token has been revoked.")
        token = holder.tokens.create(
            **terms, digest=_digest(secret), parent=parent, seen_by_id=seen_by, created_at=now
        )
        by.log(now, "token.issued", token.id, **terms, holder=str(holder))
        if token.expires_at - WARNING > now and not by.house.is_drill:
            jobs.schedule("token.remind", token.id, token.expires_at - WARNING, Job.Queue.MAIL)
    return IssuedToken(**dict(_view(token)), token=secret)


def _managed_by(role: Role) -> QuerySet[Token]:
    live = Token.objects.filter(revoked_at=None, role__ended_at=None)
    if role.kind in COORDINATORS:
        return live.filter(role__member=role.firm, role__kind__in=FIRM)
    return live.filter(role=role)


def revoke(by: Role, token_id: int, now: datetime) -> None:
    """Revoke a token, and every token that it was used to make."""
    with change():
        locked(by.house)
        if not _managed_by(by).filter(id=token_id).exists():
            raise NotFound("token")
        ending = [token_id]
        while ending:
            Token.objects.filter(id__in=ending).update(revoked_at=now)
            for each in ending:
                by.log(now, "token.revoked", each)
            made = Token.objects.filter(parent__in=ending, revoked_at=None)
            ending = list(made.values_list("id", flat=True))


def _view(token: Token) -> TokenView:
    plain = ("id", "name", "scope", "created_at", "expires_at")
    return TokenView(**{field: getattr(token, field) for field in plain}, username=str(token.role))


def token_views(role: Role) -> list[TokenView]:
    return [_view(token) for token in _managed_by(role).select_related("role__user")]


def unrevoked() -> QuerySet[Token]:
    return Token.objects.filter(revoked_at=None, role__ended_at=None, role__user__is_active=True)


def authenticate_all(presented: Sequence[tuple[str, datetime]]) -> list[Token | NotAuthenticated]:
    """The token or the refusal for each Authorization header and its time, in one query."""
    parts = [authorization.partition(" ") for authorization, _ in presented]
    digests = [_digest(secret.strip()) if s.lower() == "bearer" else "" for s, _, secret in parts]
    found = unrevoked().filter(digest__in=set(digests) - {""}).order_by()
    known = {t.digest: t for t in found.select_related("role__user", "role__house", "role__member")}
    return [_judged(known.get(d), at) for d, (_, at) in zip(digests, presented, strict=True)]


def _judged(token: Token | None, at: datetime) -> Token | NotAuthenticated:
    """The one place where a token is let in, or found to have expired."""
    if token is None:
        return NotAuthenticated("Send a valid token as Authorization: Bearer TOKEN.")
    if token.has_expired(at):
        when = token.expires_at.isoformat(timespec="seconds")
        return NotAuthenticated(f"This token expired at {when}. Sign in to make a new one.")
    return token


def authenticate(authorization: str, at: datetime) -> Token:
    [token] = authenticate_all([(authorization, at)])
    if isinstance(token, NotAuthenticated):
        raise token
    return token


def working_token(authorization: str) -> Token | None:
    try:
        return authenticate(authorization, clock.now())
    except NotAuthenticated:
        return None


def still_working(token_ids: Collection[int], now: datetime) -> set[int]:
    """Those of the tokens that were let in earlier which would be let in now."""
    found = unrevoked().filter(id__in=token_ids).only("expires_at").order_by()
    return {token.id for token in found if isinstance(_judged(token, now), Token)}
