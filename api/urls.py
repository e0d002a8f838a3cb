import threading
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from django.urls import path, re_path
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.request import Request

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

_describing = threading.Lock()


@cache
def _description(urlconf: str, renderer: Any) -> Any:
    schema = SchemaGenerator(urlconf=urlconf).get_schema(public=True)  # type: ignore[no-untyped-call]
    return renderer().render(schema, renderer_context={})


class Schema(SpectacularAPIView):
    """Anybody may ask for it, and it takes seconds to work out, so that is done once."""

    renderer_classes = [OpenApiJsonRenderer2, OpenApiYamlRenderer]

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        renderer = request.accepted_renderer
        with _describing:
            text = _description(settings.ROOT_URLCONF, type(renderer))
        return HttpResponse(text, content_type=renderer.media_type)


docs = SpectacularSwaggerSplitView.as_view(url_name="api-schema", template_name="api_docs.html")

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
    path("schema/", Schema.as_view(), name="api-schema"),
    path("docs/", docs, name="api-docs"),
    re_path("", no_route, name="api-no-route"),
]
