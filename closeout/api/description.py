"""The OpenAPI description. Anybody may ask for it and it takes seconds, so it is made once."""

import threading
from functools import cache
from typing import Any

from django.conf import settings
from django.http import HttpResponse
from drf_spectacular.contrib.pydantic import PydanticExtension
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.renderers import OpenApiJsonRenderer2, OpenApiYamlRenderer
from drf_spectacular.utils import extend_schema
from drf_spectacular.views import SpectacularAPIView
from rest_framework.request import Request

COMPONENT = "#/components/schemas/"
_describing = threading.Lock()


class ModelSchemas(PydanticExtension):  # type: ignore[no-untyped-call]
    """The extension that describes our pydantic models in OpenAPI."""

    priority = 1

    def map_serializer(self, auto_schema: Any, direction: Any) -> Any:
        model: Any = self.target
        schema = model.model_json_schema(ref_template=COMPONENT + "{model}", mode="serialization")
        parts = schema.pop("$defs", {})
        enums = {COMPONENT + name: parts.pop(name) for name in list(parts) if "enum" in parts[name]}
        for name, part in parts.items():
            component = ResolvedComponent(name, ResolvedComponent.SCHEMA, _plain(part, enums), name)  # type: ignore[no-untyped-call]
            auto_schema.registry.register_on_missing(component)
        return _plain(schema, enums)


def _plain(part: Any, enums: dict[str, Any]) -> Any:
    """A part of a schema, in the form that most tools can read.

    Enumerations are written in place, as many are called Kind or State, and names are global.

    Tuples become arrays of a fixed length, as not all tools read `prefixItems`.
    """
    if isinstance(part, list):
        return [_plain(each, enums) for each in part]
    if not isinstance(part, dict):
        return part
    part = {key: _plain(value, enums) for key, value in part.items()}
    if part.get("$ref") in enums:
        part = enums[part.pop("$ref")] | part
    if places := part.pop("prefixItems", None):
        kinds = [kind for number, kind in enumerate(places) if kind not in places[:number]]
        part["items"] = {"anyOf": kinds} if kinds[1:] else kinds[0]
    return part


@cache
def _description(urlconf: str, renderer: Any) -> Any:
    schema = SchemaGenerator(urlconf=urlconf).get_schema(public=True)  # type: ignore[no-untyped-call]
    return renderer().render(schema, renderer_context={})


class Description(SpectacularAPIView):
    """The view that serves the description, as JSON or YAML."""

    renderer_classes = [OpenApiJsonRenderer2, OpenApiYamlRenderer]

    @extend_schema(exclude=True)
    def get(self, request: Request, *args: Any, **kwargs: Any) -> HttpResponse:
        renderer: Any = type(request.accepted_renderer)
        with _describing:
            text = _description(settings.ROOT_URLCONF, renderer)
        return HttpResponse(text, content_type=renderer.media_type)
