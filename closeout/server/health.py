"""The routes for machines: is the process alive, can it take a bid, and the metrics."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import generate_latest

from closeout.server.metrics import Metrics
from closeout.server.readiness import readiness

NO_TOKEN = "Set CLOSEOUT_METRICS_TOKEN, and send it as Authorization: Bearer TOKEN."


@require_safe
def healthy(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    """Answer whether this process can take a bid.

    A bid needs only the database. Were Redis to count, its loss would shut bidders out.
    """
    fault = readiness().fault
    return JsonResponse({"status": fault or "ok"}, status=503 if fault else 200)


@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """The metrics, for a caller with the token.

    Even an overdue window would tell an outsider that somebody has defaulted.
    """
    given, token = request.headers.get("Authorization", ""), settings.METRICS_TOKEN
    if not (constant_time_compare(given, f"Bearer {token}") if token else settings.DEMO):
        refusal = {"code": "not_authenticated", "message": NO_TOKEN}
        return JsonResponse(refusal, status=401, headers={"WWW-Authenticate": "Bearer"})
    text = generate_latest(Metrics(readiness()))
    return HttpResponse(text, content_type="text/plain; version=0.0.4; charset=utf-8")


urlpatterns = [
    path("healthz", healthy, name="healthy"),
    path("readyz", ready, name="ready"),
    path("metrics", metrics, name="metrics"),
]
PATHS = {f"/{route.pattern}" for route in urlpatterns}


def probed_by_any_name(app: Any) -> Any:
    """Wrap an ASGI app so that these routes answer under any host name.

    A load balancer and Prometheus call each process by its own address, which Django refuses.
    """

    async def serve(scope: dict[str, Any], receive: Any, send: Any) -> None:
        if scope["path"] in PATHS:
            others = [pair for pair in scope["headers"] if pair[0] != b"host"]
            scope["headers"] = [(b"host", b"localhost"), *others]
        await app(scope, receive, send)

    return serve
