"""A request as the services need it: who, and when."""

from dataclasses import dataclass
from datetime import datetime

from django.contrib.auth import get_user
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header

from members.models import Role
from members.people import active_roles
from rulebook.values import Faults

ARRIVED = "closeout.arrived"


@dataclass(frozen=True)
class Call:
    request: HttpRequest
    role: Role

    @property
    def now(self) -> datetime:
        return timezone.now()

    @property
    def arrived(self) -> datetime:
        """When the last byte came in. Waiting inside the server is not the bidder's delay."""
        return getattr(self.request, "scope", {}).get(ARRIVED) or self.now

    def number(self, name: str) -> int | None:
        """A whole number from the query string."""
        text = self.request.GET.get(name)
        if text is not None and not (text.isascii() and text.isdigit() and len(text) < 19):
            raise Faults([(name, "this must be a whole number")])
        return None if text is None else int(text)


def signed_in_role(request: HttpRequest) -> Role | None:
    if not hasattr(request, "_role"):
        user = get_user(request)
        roles = active_roles().filter(user=user.pk).order_by("house__is_drill", "id")
        request._role = roles.first() if user.is_authenticated else None  # type: ignore[attr-defined]
    role: Role | None = request._role  # type: ignore[attr-defined]
    return role


def attachment(call: Call, name: str, content: bytes | str, media_type: str = "") -> HttpResponse:
    """Never shown in the browser: an uploaded page must not run as ours."""
    if call.role.house.is_drill and not name.upper().startswith("DRILL"):
        name = f"DRILL-{name}"
    response = HttpResponse(content, content_type=media_type or "application/octet-stream")
    response["Content-Disposition"] = content_disposition_header(True, name) or "attachment"
    return response
