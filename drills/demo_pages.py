"""The demo's shortcuts. No other installation has these routes."""

from datetime import datetime
from uuid import UUID

from django.conf import settings
from django.contrib.auth import login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe

from api.framework import Section, route
from auctions import audiences, window
from auctions.access import auction_for
from auctions.models import Auction
from drills import robots
from drills.demo import Demo
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.models import AUDITOR, DMC, OPERATOR, TRADER, Role
from members.people import active_roles
from portal.calls import Call
from portal.pages import POST, page, refused
from portal.sign_in import destination

endpoint = Section("demo_pages")

MANIFEST = "demo.json"
GROUPS = {
    "traders": TRADER,
    "coordinators": Role.Kind.COORDINATOR,
    "advisers": DMC,
    "operators": OPERATOR,
    "auditors": AUDITOR,
}


def cast() -> list[Role]:
    """In the demo's own house. The drills that a visitor starts from it have the same people."""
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
        for role in cast()
    ]
    groups = {name: [p for p in people if p["kind"] == kind] for name, kind in GROUPS.items()}
    return render(request, "demo/start.html", groups)


@require_POST
def enter(request: HttpRequest) -> HttpResponse:
    role = next((role for role in cast() if str(role) == request.POST.get("username")), None)
    if role is None:
        return refused(request, NotFound("demo user"))
    login(request, role.user)
    return redirect(destination(request))


def close_now(by: Role, auction: Auction, now: datetime) -> None:
    """Only the deadline moves: the close itself runs as it always does."""
    if not by.house.is_drill or auction.status(now) != "open":
        raise Refusal("not_running", f"{auction} is not open in a drill.")
    robots.bid_at_once(auction, now)
    with change():
        auction = locked(auction)
        if auction.status(now) == "open":
            latest = auction.bids.values_list("received_at", flat=True).last()
            auction.closes_at = max(now, latest or now) + datetime.resolution
            auction.save()
            auction.log(now, by, "auction.cut_short", closes_at=auction.closes_at)
            audiences.tell_all(auction, "closing", now, closes_at=auction.closes_at)
            window.set_timers(auction)


@page(OPERATOR, TRADER, methods=POST)
def close_page(call: Call, auction_id: UUID) -> HttpResponse:
    close_now(call.role, auction_for(call.role, auction_id), call.now)
    return redirect("control-auction" if call.role.for_house else "auction", auction_id)


@endpoint("POST", OPERATOR, TRADER)
def close_window(call: Call, auction_id: UUID) -> None:
    """Close the window now. In the demo only"""
    close_now(call.role, auction_for(call.role, auction_id), call.now)


urlpatterns = [
    path("demo/", choose_role, name="demo"),
    path("demo/enter/", enter, name="demo-enter"),
    path("demo/close/<uuid:auction_id>/", close_page, name="demo-close"),
    route("api/v1/auctions/<uuid:auction_id>/close/", "demo-close", close_window),
]
