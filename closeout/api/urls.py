"""The addresses of the API."""

from django.urls import path, re_path
from drf_spectacular.views import SpectacularSwaggerSplitView

from closeout.api import (
    auction_management,
    bidding,
    clearing,
    committee,
    defaults,
    fund,
    members,
    money,
    notices,
    participants,
    portfolio,
    rules,
)
from closeout.api.description import Description
from closeout.api.problems import no_route

docs = SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api_docs.html")

urlpatterns = [
    *bidding.routes,
    *auction_management.routes,
    *defaults.routes,
    *portfolio.routes,
    *fund.routes,
    *clearing.routes,
    *committee.routes,
    *members.routes,
    *money.routes,
    *participants.routes,
    *notices.routes,
    *rules.routes,
    path("schema/", Description.as_view(), name="api-schema"),
    path("docs/", docs, name="api-docs"),
    re_path("", no_route, name="api-no-route"),
]
