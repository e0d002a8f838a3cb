"""Turns annotated functions into DRF views, so that the OpenAPI description cannot drift.

An endpoint takes a `Call`, the route's arguments and, if it has one, a `body`. It returns a
pydantic model, a list of them, a file, or nothing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar, get_args, get_origin, get_type_hints

from django.http import HttpResponse
from django.urls import URLPattern, path
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel, ValidationError, create_model
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from closeout.api.problems import Problem
from closeout.callers import rate_limits
from closeout.callers.calls import Call
from closeout_core.rulebook.case_file import read_json
from closeout_core.values import Faults
from members.models import OPERATOR, Role, Token

Model = TypeVar("Model", bound=BaseModel)
REFUSALS = (400, 401, 403, 404, 408, 409, 413, 429, 503)


@dataclass(frozen=True)
class Endpoint:
    """One method of one route."""

    method: str
    function: Callable[..., Any]
    kinds: Sequence[str]
    scope: Token.Scope
    tag: str
    status: int
    parameters: Sequence[OpenApiParameter]


@dataclass(frozen=True)
class Section:
    """A decorator for the endpoints that the description lists under one tag."""

    tag: str

    def __call__(
        self,
        method: str,
        *kinds: str,
        scope: Token.Scope | None = None,
        status: int = 200,
        parameters: Sequence[OpenApiParameter] = (),
    ) -> Callable[[Callable[..., Any]], Endpoint]:
        """With no kinds, for anyone with a token. With no scope, a change needs a full token."""
        needed = scope or (Token.Scope.READ if method == "GET" else Token.Scope.FULL)
        roles = kinds or list(Role.Kind)
        return lambda view: Endpoint(method, view, roles, needed, self.tag, status, parameters)

    def proposing(self, view: Callable[..., Any]) -> Endpoint:
        """For an operator's POST that makes a proposal."""
        return self("POST", OPERATOR, status=201)(view)


def route(pattern: str, name: str, *endpoints: Endpoint) -> URLPattern:
    methods = {each.method.lower(): _handler(each) for each in endpoints}
    return path(pattern, type("View", (APIView,), methods).as_view(), name=f"api-{name}")  # type: ignore[attr-defined]


def admit(spec: Endpoint, token: Token) -> Role:
    token.role.require(*spec.kinds)
    token.require(spec.scope)
    rate_limits.count(token.role, spec.scope)
    return token.role


def _handler(spec: Endpoint) -> Callable[..., Any]:
    hints = get_type_hints(spec.function)
    body, reply = hints.get("body"), hints["return"]
    status = 204 if reply is type(None) else spec.status
    scope = spec.scope

    def handle(self: APIView, request: Request, **arguments: Any) -> HttpResponse:
        token = request.auth
        assert isinstance(token, Token)
        role = admit(spec, token)
        if body:
            arguments["body"] = read_body(request.body, body)
        with timezone.override(role.house.time_zone):
            answer = spec.function(Call(request._request, role, token), **arguments)
        if isinstance(answer, HttpResponse):
            return answer
        if isinstance(answer, list):
            return Response({"results": [row.model_dump(mode="json") for row in answer]})
        return Response(answer and answer.model_dump(mode="json"), status)

    summary, _, detail = (spec.function.__doc__ or "").partition("\n")
    roles = ", ".join(Role.Kind(kind).label for kind in spec.kinds)
    return extend_schema(
        operation_id=spec.function.__name__,
        tags=[spec.tag],
        summary=summary,
        description=f"{' '.join(detail.split())}\n\nRoles: {roles}. Scope: {scope}.".strip(),
        parameters=spec.parameters,
        request=body,
        responses={
            **_described(status, reply),
            **dict.fromkeys(REFUSALS, Problem),
        },
    )(handle)


def _described(status: int, reply: Any) -> dict[Any, Any]:
    if reply is HttpResponse:
        return {(status, "*/*"): OpenApiTypes.BINARY}
    if get_origin(reply) is list:
        return {status: _listing(get_args(reply)[0])}
    return {status: None if reply is type(None) else reply}


@cache
def _listing(row: Any) -> type[BaseModel]:
    return create_model(f"{row.__name__}List", results=(list[row], ...))


def read_body(content: bytes, model: type[Model]) -> Model:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise Faults([("", "the body is not UTF-8 text")]) from None
    try:
        return model.model_validate(read_json(text, _number))
    except ValidationError as error:
        raise Faults.of(error) from None


def _number(digits: str) -> int | float:
    """No amount accepts either: the sender's own floats may already have lost a cent."""
    return int(digits) if len(digits) < 19 and digits.lstrip("-").isdigit() else float(digits)
