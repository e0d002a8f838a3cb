"""A request as the services need it: who, and when."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import TypeVar

from django.contrib.auth import get_user
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.http import content_disposition_header
from pydantic import BaseModel, ValidationError

from closeout.callers import ARRIVED
from closeout_core.amount_parser import read_amount
from closeout_core.values import Faults
from journal import clock
from journal.locks import change, watching
from members.models import Role, Token
from members.people import active_roles

HOUSE_IN_USE = "house"
Model = TypeVar("Model", bound=BaseModel)
Response = TypeVar("Response", bound=HttpResponseBase)


def arrived(request: HttpRequest) -> datetime:
    return getattr(request, "scope", {}).get(ARRIVED) or clock.now()


@dataclass(frozen=True)
class Call:
    """A request with its caller's role, and its token if it came with one."""

    request: HttpRequest
    role: Role
    token: Token | None = None  # Of a call to the API.

    @property
    def now(self) -> datetime:
        return clock.now()

    @property
    def arrived(self) -> datetime:
        """When the last byte came in. Waiting inside the server is not the bidder's delay."""
        return arrived(self.request)

    def text(self, name: str) -> str:
        """A value from the query string."""
        if not (text := self.request.GET.get(name, "")).isprintable():
            raise Faults([(name, "this must be printable text")])
        return text

    def query(self, model: type[Model]) -> Model:
        """The query string's values for the fields of a model."""
        given = {name: text for name in model.model_fields if (text := self.text(name))}
        try:
            return model.model_validate(given)
        except ValidationError as error:
            raise Faults.of(error) from None

    def amount(self, name: str) -> Decimal | None:
        try:
            return read_amount(self.text(name)) if self.text(name) else None
        except ValueError as error:
            raise Faults([(name, str(error))]) from None

    def number(self, name: str) -> int | None:
        """A whole number from the query string."""
        text = self.request.GET.get(name)
        if text is not None and not (text.isascii() and text.isdigit() and len(text) < 19):
            raise Faults([(name, "this must be a whole number")])
        return None if text is None else int(text)


def roles_of(request: HttpRequest) -> list[Role]:
    """The roles of whoever is signed in, with the one in use first.

    A person has one in the real house and one in each drill.
    """
    if not hasattr(request, "_roles"):
        user, chosen = get_user(request), request.session.get(HOUSE_IN_USE)
        roles = active_roles().filter(user=user.pk).order_by("house__is_drill", "-id")
        found = list(roles) if user.is_authenticated else []
        request._roles = sorted(found, key=lambda role: role.house_id != chosen)  # type: ignore[attr-defined]
    held: list[Role] = request._roles  # type: ignore[attr-defined]
    return held


def signed_in_role(request: HttpRequest) -> Role | None:
    return next(iter(roles_of(request)), None)


def act_as(request: HttpRequest, role: Role) -> None:
    """Use this role for this request only, so that its page is headed by the role's house."""
    roles_of(request).sort(key=lambda each: each != role)


def enter(request: HttpRequest, role: Role) -> None:
    """Go on in this role, and journal that its holder has come."""
    act_as(request, role)
    if request.session.get(HOUSE_IN_USE) != role.house_id:
        request.session[HOUSE_IN_USE] = role.house_id
        with watching(None), change():
            role.log(clock.now(), "signed.in", role.id)
            request.session.clear_expired()  # Nothing else would.


def attachment(call: Call, name: str, content: bytes | str, media_type: str = "") -> HttpResponse:
    """A file to download."""
    response = HttpResponse(content, content_type=media_type or "application/octet-stream")
    return as_attachment(call, name, response)


def as_attachment(call: Call, name: str, response: Response) -> Response:
    """Name a file, and keep the browser from showing it: an uploaded page must not run as ours."""
    if call.role.house.is_drill and not name.upper().startswith("DRILL"):
        name = f"DRILL-{name}"
    response["Content-Disposition"] = content_disposition_header(True, name) or "attachment"
    return response
