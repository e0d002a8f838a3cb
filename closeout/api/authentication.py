from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from closeout.callers.calls import arrived
from members.models import Token, User
from members.tokens import token_of_bearer


class Bearer(BaseAuthentication):
    """Tokens only. A browser's cookie is no use here, so no other site can borrow it."""

    def authenticate(self, request: Request) -> tuple[User, Token]:
        token = token_of_bearer(request.headers.get("Authorization", ""))
        if token is None:
            raise AuthenticationFailed("Send a valid token as Authorization: Bearer TOKEN.")
        if token.has_expired(arrived(request._request)):
            when = token.expires_at.isoformat(timespec="seconds")
            raise AuthenticationFailed(f"This token expired at {when}. Sign in to make a new one.")
        return token.role.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = Bearer
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
