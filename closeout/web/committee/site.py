"""The Django admin, which holds the committee's work. Superusers and staff get nothing in it."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, URLResolver

from auctions.access import auctions_for
from auctions.views import auction_views
from closeout.apps.committee.advice import advice_for
from closeout.apps.committee.meetings import meeting_view, meetings_for
from closeout.callers.calls import signed_in_role
from closeout.web.sign_in.pages import sign_in
from journal import clock
from members.defaults.access import default_view, defaults_for
from members.models import DMC, HOUSE, Role

UNUSED = ("autocomplete", "view_on_site", "password_change", "password_change_done")


def role_of(request: HttpRequest) -> Role:
    """The role of whoever is signed in."""
    role = signed_in_role(request)
    assert role  # The site lets nobody else in.
    return role


class CommitteeSite(admin.AdminSite):
    """The admin site, which is open to DMC members, operators and auditors by their roles."""

    index_title = "Before the committee"
    index_template = "committee/index.html"
    site_url = None
    enable_nav_sidebar = False
    final_catch_all_view = False

    def has_permission(self, request: HttpRequest) -> bool:
        role = signed_in_role(request)
        return role is not None and role.kind in (DMC, *HOUSE) and not role.sponsor_id

    def login(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        """Our own sign-in page, as Django's would let a password alone in."""
        return sign_in(request, "admin:index")

    def get_urls(self) -> list[URLPattern | URLResolver]:
        return [url for url in super().get_urls() if getattr(url, "name", "") not in UNUSED]

    def index(
        self, request: HttpRequest, extra_context: dict[str, Any] | None = None
    ) -> TemplateResponse:
        role = role_of(request)
        auctions = auction_views(role, auctions_for(role), clock.now())
        advised = set(advice_for(role).filter(given_by=role).values_list("auction", flat=True))
        proposed = [each for each in auctions if each.status == "proposed" and role.kind == DMC]
        context = {
            "defaults": [default_view(default) for default in defaults_for(role)],
            "meetings": list(map(meeting_view, meetings_for(role)[:5])),
            "auctions": auctions,
            "wanted": [auction for auction in proposed if auction.id not in advised],
            "seated": role.committees.exists(),
        }
        return super().index(request, context)

    def app_index(  # type: ignore[override]
        self, request: HttpRequest, app_label: str, extra_context: dict[str, Any] | None = None
    ) -> HttpResponse:
        return redirect("admin:index")


site = CommitteeSite()
