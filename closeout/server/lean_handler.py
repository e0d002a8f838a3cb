"""A handler for the views that need no thread, as the API's view for bids does not.

Django's own handler starts a thread for each request, and enters it for each layer of middleware.
This one uses the same URL table, and the layers that matter without a cookie, on the event loop.
"""

from functools import lru_cache
from typing import Any

from django.core.exceptions import RequestAborted
from django.core.handlers.asgi import ASGIHandler
from django.core.handlers.exception import convert_exception_to_response
from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.middleware.clickjacking import XFrameOptionsMiddleware
from django.middleware.common import CommonMiddleware
from django.middleware.security import SecurityMiddleware
from django.urls import Resolver404, ResolverMatch, resolve

from closeout.callers.arrival import Receive, Send
from closeout.web.common.middleware import PrivateResponses

# Those of `settings.MIDDLEWARE` that insist on HTTPS, check the host, and add headers. None waits.
LAYERS = (SecurityMiddleware, PrivateResponses, CommonMiddleware, XFrameOptionsMiddleware)


class LeanHandler:
    """The application for HTTP. It serves a route's `lean_views`, and gives Django the rest."""

    def __init__(self, django: ASGIHandler) -> None:
        self.django: Any = django
        self.respond: Any = convert_exception_to_response(_call_view)
        for layer in reversed(LAYERS):
            self.respond = _on_the_loop(layer(self.respond))

    async def __call__(self, scope: dict[str, Any], receive: Receive, send: Send) -> None:
        match = _lean_route(scope["path"]) if scope["method"] == "POST" else None
        if match is None:
            await self.django(scope, receive, send)
            return
        try:
            body = await self.django.read_body(receive)
        except RequestAborted:
            return
        with body:
            request, response = self.django.create_request(scope, body)
            if request is not None:
                request.resolver_match = match
                response = await self.respond(request)
        await self.django.send_response(response, send)


@lru_cache(128)  # All the bids in an auction have the same path.
def _lean_route(path: str) -> ResolverMatch | None:
    try:
        match = resolve(path)
    except Resolver404:
        return None
    return match if "POST" in getattr(match.func, "lean_views", ()) else None


async def _call_view(request: HttpRequest) -> HttpResponseBase:
    match: Any = request.resolver_match
    response: HttpResponseBase = await match.func.lean_views["POST"](request, **match.kwargs)
    return response


def _on_the_loop(layer: Any) -> Any:
    """What `MiddlewareMixin` does with its two hooks, less the thread that it would run them in."""

    async def respond(request: HttpRequest) -> Any:
        early = layer.process_request(request) if hasattr(layer, "process_request") else None
        return layer.process_response(request, early or await layer.get_response(request))

    return convert_exception_to_response(respond)
