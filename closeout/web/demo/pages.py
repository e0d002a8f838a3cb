"""The demo's shortcuts. No other installation has these routes."""

from uuid import UUID

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe

from auctions.access import auction_for
from closeout.callers.calls import Call
from closeout.drills.demo.early_close import close_now
from closeout.drills.demo.house import Demo
from closeout.web.common.pages import POST, page, refused
from closeout.web.sign_in.pages import destination
from journal.refusals import NotFound
from members.models import AUDITOR, DMC, OPERATOR, TRADER, Role
from members.people import active_roles

MANIFEST = "demo.json"
GROUPS = {
    "traders": TRADER,
    "coordinators": Role.Kind.COORDINATOR,
    "advisers": DMC,
    "operators": OPERATOR,
    "auditors": AUDITOR,
}


def demo_people() -> list[Role]:
    """The demo's people, in its own house. Drills that are started from it have the same."""
    demo = Demo.model_validate_json((settings.DATA / MANIFEST).read_text())
    names = [user.username for user in demo.users]
    roles = list(
        active_roles().filter(house__is_drill=True, user__username__in=names).order_by("id")
    )
    return [role for role in roles if role.house_id == roles[0].house_id]


@require_safe
def choose_role(request: HttpRequest) -> HttpResponse:
    people = [
        {"username": str(role), "kind": role.kind, "firm": role.member.name if role.member else ""}
        for role in demo_people()
    ]
    groups = {name: [p for p in people if p["kind"] == kind] for name, kind in GROUPS.items()}
    return render(request, "demo/start.html", groups)


@require_POST
def enter(request: HttpRequest) -> HttpResponse:
    role = next((role for role in demo_people() if str(role) == request.POST.get("username")), None)
    if role is None:
        return refused(request, NotFound("demo user"))
    login(request, role.user)
    return redirect(destination(request))


@page(OPERATOR, TRADER, methods=POST)
def close_page(call: Call, auction_id: UUID) -> HttpResponse:
    close_now(call.role, auction_for(call.role, auction_id), call.now)
    return redirect("control-auction" if call.role.for_house else "auction", auction_id)


urlpatterns = [
    path("demo/", choose_role, name="demo"),
    path("demo/enter/", enter, name="demo-enter"),
    path("demo/close/<uuid:auction_id>/", close_page, name="demo-close"),
]
