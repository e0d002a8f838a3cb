"""Who is behind a connection, where Django has not yet made a request of it."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.http.cookie import parse_cookie
from django.http.request import split_domain_port, validate_host

from closeout.callers.calls import roles_of
from members.models import Role
from members.tokens import working_token


@dataclass(frozen=True)
class Credential:
    """The role behind a connection, and the token or the session that shows it."""

    role: Role
    token: int | None = None
    session: str | None = None


def credentials(scope: dict[str, Any]) -> list[Credential]:
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    if "authorization" in headers:
        token = working_token(headers["authorization"])
        found = [Credential(token.role, token=token.id)] if token else []
    elif scope["type"] == "websocket" and not _from_our_page(headers):
        found = []
    else:
        key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
        request = HttpRequest()
        request.session = import_module(settings.SESSION_ENGINE).SessionStore(key)
        found = [Credential(role, session=key) for role in roles_of(request)]
    return [each for each in found if not each.role.sponsor_id]


def _from_our_page(headers: dict[str, str]) -> bool:
    """Whether one of our own pages opened the socket.

    A browser sends its cookie whichever site opens the socket.
    """
    host = headers.get("host", "")
    allowed = validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS)
    return allowed and headers.get("origin") == (settings.PUBLIC_URL or f"http://{host}")
