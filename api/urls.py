from typing import Any

from django.urls import path, re_path
from drf_spectacular.renderers import OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from api import (
    bidding,
    clearing,
    committee,
    defaults,
    fund,
    members,
    notices,
    participants,
    portfolio,
    running,
)
from api.problems import no_route
from portal.middleware import POLICY


class Docs(SpectacularSwaggerSplitView):
    def finalize_response(self, request: Any, response: Any, *args: Any, **kwargs: Any) -> Any:
        response["Content-Security-Policy"] = f"{POLICY}; style-src 'self' 'unsafe-inline'"
        return super().finalize_response(request, response, *args, **kwargs)


schema = SpectacularAPIView.as_view(renderer_classes=[OpenApiJsonRenderer2, OpenApiYamlRenderer])

urlpatterns = [
    *bidding.routes,
    *running.routes,
    *defaults.routes,
    *portfolio.routes,
    *fund.routes,
    *clearing.routes,
    *committee.routes,
    *members.routes,
    *participants.routes,
    *notices.routes,
    path("schema/", schema, name="api-schema"),
    path("docs/", Docs.as_view(url_name="api-schema"), name="api-docs"),
    re_path("", no_route, name="api-no-route"),
]
