"""Endpoints: annotated functions made into DRF views, so that their description cannot drift.

An endpoint takes a `Call`, the route's arguments and, if it has one, a `body`. It returns a
pydantic model, a list of them, a file, or nothing.
"""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any, TypeVar, cast, get_args, get_origin, get_type_hints

from asgiref.sync import async_to_sync
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import URLPattern, path
from django.utils import timezone
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import BaseModel, ValidationError, create_model
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from closeout.api import idempotency, paging
from closeout.api.problems import Problem
from closeout.callers import rate_limits
from closeout.callers.calls import Call
from closeout.workflows.entering import entering
from closeout.workflows.house_scope import working_for
from closeout_core.entered import Entering
from closeout_core.rulebook.case_file import read_json
from closeout_core.values import Faults
from journal import clock
from members.defaults.proposals import ProposalView
from members.models import OPERATOR, Role, Token

Model = TypeVar("Model", bound=BaseModel)
LISTS = (list, Sequence)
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
    body: type[BaseModel] | None
    reply: Any
    # If it has one, this takes the request in place of DRF. See `closeout.server.lean_handler`.
    lean_view: Callable[..., Awaitable[HttpResponse]] | None = None

    @property
    def is_paged(self) -> bool:
        """Whether it reads a list, bare or as a model's `results`, and so takes a `limit`."""
        is_list = get_origin(self.reply) in LISTS or "results" in getattr(
            self.reply, "model_fields", ()
        )
        has_own = any(each.name in paging.OWN_PAGING for each in self.parameters)
        return self.method == "GET" and is_list and not has_own

    def call(self, request: HttpRequest, token: Token, **arguments: Any) -> Any:
        self.admit(token)
        return self.act(request, token, **arguments)

    def admit(self, token: Token) -> None:
        """Checks the caller's role, scope and rate."""
        token.role.require(*self.kinds)
        token.require(self.scope)
        rate_limits.count(token.role, self.scope)

    def act(self, request: HttpRequest, token: Token, **arguments: Any) -> Any:
        """Reads the body, and calls the function."""
        house = token.role.house
        with working_for(house, **arguments):
            if self.body:
                arguments["body"] = read_body(request.body, self.body, entering(house, clock.now()))
            with timezone.override(house.time_zone):
                return self.function(Call(request, token.role, token), **arguments)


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

        def describe(view: Callable[..., Any]) -> Endpoint:
            hints = get_type_hints(view)
            body, reply = hints.get("body"), hints["return"]
            return Endpoint(method, view, roles, needed, self.tag, status, parameters, body, reply)

        return describe

    def proposing(self, view: Callable[..., Any]) -> Endpoint:
        """For an operator's POST that makes a proposal."""
        return self("POST", OPERATOR, status=201)(view)


def route(pattern: str, name: str, *endpoints: Endpoint) -> URLPattern:
    methods = {each.method.lower(): _handler(each) for each in endpoints}
    view: Callable[..., HttpResponse] = type("View", (APIView,), methods).as_view()  # type: ignore[attr-defined]
    view.lean_views = {each.method: each.lean_view for each in endpoints if each.lean_view}  # type: ignore[attr-defined]
    return path(pattern, view, name=f"api-{name}")


def _handler(spec: Endpoint) -> Callable[..., Any]:
    body, reply, scope = spec.body, spec.reply, spec.scope
    # A money step answers with its result, or with the proposal that it has become.
    may_propose = ProposalView in get_args(reply) and get_origin(reply) not in LISTS
    if may_propose:
        [reply] = set(get_args(reply)) - {ProposalView}
    status = 204 if reply is type(None) else spec.status

    def handle(self: APIView, request: Request, **arguments: Any) -> HttpResponse:
        if spec.lean_view:  # Only under another handler than ours, such as Django's test client.
            return async_to_sync(spec.lean_view)(request._request, **arguments)
        plain, token = request._request, request.auth
        assert isinstance(token, Token)
        spec.admit(token)
        if spec.is_paged:
            # A `LongList` makes its views only now, and needs the house's zone and words for them.
            paged = replace(spec, function=partial(_page_of, spec.function))
            return Response(paged.act(plain, token, **arguments))
        return idempotency.act_once(
            plain, token.role, lambda: respond(spec.act(plain, token, **arguments))
        )

    def respond(answer: Any) -> HttpResponse:
        if isinstance(answer, HttpResponseBase):
            return cast(HttpResponse, answer)  # Only a GET is streamed, and no GET is stored.
        if may_propose and isinstance(answer, ProposalView):
            return Response(answer.model_dump(mode="json"), 202)
        if isinstance(answer, list):
            return Response(paging.whole(answer))
        return Response(answer and answer.model_dump(mode="json"), status)

    summary, _, detail = (spec.function.__doc__ or "").partition("\n")
    roles = ", ".join(Role.Kind(kind).label for kind in spec.kinds)
    parameters = [*spec.parameters, *paging.PARAMETERS * spec.is_paged]
    if spec.method == "POST" and not spec.lean_view:
        parameters.append(idempotency.PARAMETER)
    return extend_schema(
        operation_id=spec.function.__name__,
        tags=[spec.tag],
        summary=summary,
        description=f"{' '.join(detail.split())}\n\nRoles: {roles}. Scope: {scope}.".strip(),
        parameters=parameters,
        request=body,
        responses={
            **_described(status, reply),
            **({202: ProposalView} if may_propose else {}),
            **dict.fromkeys(REFUSALS, Problem),
        },
    )(handle)


def _page_of(function: Callable[..., Any], call: Call, **arguments: Any) -> dict[str, Any]:
    answer = function(call, **arguments)
    if not isinstance(answer, BaseModel):
        return paging.page(call, answer)
    rest = answer.model_dump(mode="json", exclude={"results"})
    return rest | paging.page(call, dict(answer)["results"])


def _described(status: int, reply: Any) -> dict[Any, Any]:
    if reply in (HttpResponse, HttpResponseBase):
        return {(status, "*/*"): OpenApiTypes.BINARY}
    if get_origin(reply) in LISTS:
        return {status: _listing(get_args(reply)[0])}
    if "results" in getattr(reply, "model_fields", ()):
        return {status: _with_pages(reply)}
    return {status: None if reply is type(None) else reply}


@cache
def _listing(row: Any) -> type[BaseModel]:
    return create_model(f"{row.__name__}List", results=(list[row], ...), **paging.FIELDS)


@cache
def _with_pages(model: type[BaseModel]) -> type[BaseModel]:
    return create_model(model.__name__, __base__=model, __doc__=model.__doc__, **paging.FIELDS)


def read_body(content: bytes, model: type[Model], known: Entering | None = None) -> Model:
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        raise Faults([("", "the body is not UTF-8 text")]) from None
    try:
        return model.model_validate(read_json(text, _number), context=known)
    except ValidationError as error:
        raise Faults.of(error) from None


def _number(digits: str) -> int | float:
    """No amount accepts either: the sender's own floats may already have lost a cent."""
    return int(digits) if len(digits) < 19 and digits.lstrip("-").isdigit() else float(digits)
