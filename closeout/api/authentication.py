"""The API's authentication, as Django REST framework and the OpenAPI description need it."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.request import Request

from closeout.callers.calls import arrived
from members.models import Token, User
from members.tokens import authenticate


class Bearer(BaseAuthentication):
    """Authentication by token alone. A cookie is no use here, so no other site can borrow it."""

    def authenticate(self, request: Request) -> tuple[User, Token]:
        token = authenticate(request.headers.get("Authorization", ""), arrived(request._request))
        return token.role.user, token


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    """How the description names that authentication."""

    target_class = Bearer
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
