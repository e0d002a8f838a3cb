"""The routes for machines: is the process alive, can it take a bid, and the metrics."""

from typing import Any

import psycopg
from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import path
from django.utils.crypto import constant_time_compare
from django.views.decorators.http import require_safe
from prometheus_client import generate_latest

from closeout.server.metrics import Metrics

PATIENCE_SECONDS = 3
NO_TOKEN = "Set CLOSEOUT_METRICS_TOKEN, and send it as Authorization: Bearer TOKEN."


def _database_answers() -> bool:
    try:
        if (pool := getattr(connection, "pool", None)) and not pool.closed:
            # A request waits far longer for a connection than a probe would for its answer.
            pool.putconn(pool.getconn(PATIENCE_SECONDS))
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except (Error, psycopg.Error):
        return False
    return True


@require_safe
def healthy(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"status": "ok"})


@require_safe
def ready(request: HttpRequest) -> JsonResponse:
    """Answer whether this process can take a bid.

    A bid needs only the database. Were Redis to count, its loss would shut bidders out.
    """
    if _database_answers():
        return JsonResponse({"status": "ok"})
    return JsonResponse({"status": "the database does not answer"}, status=503)


@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """The metrics, for a caller with the token.

    Even an overdue window would tell an outsider that somebody has defaulted.
    """
    given, token = request.headers.get("Authorization", ""), settings.METRICS_TOKEN
    if not (constant_time_compare(given, f"Bearer {token}") if token else settings.DEMO):
        refusal = {"code": "not_authenticated", "message": NO_TOKEN}
        return JsonResponse(refusal, status=401, headers={"WWW-Authenticate": "Bearer"})
    text = generate_latest(Metrics(_database_answers()))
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
