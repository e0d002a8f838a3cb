from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from members.models import Role, User
from members.tokens import role_of_bearer


class Bearer(BaseAuthentication):
    """Tokens only. A browser's cookie is no use here, so no other site can borrow it."""

    def authenticate(self, request: Request) -> tuple[User, Role]:
        role = role_of_bearer(request.headers.get("Authorization", ""))
        if role is None:
            raise AuthenticationFailed("Send a valid token as Authorization: Bearer TOKEN.")
        return role.user, role

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class BearerScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = Bearer
    name = "bearer"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
