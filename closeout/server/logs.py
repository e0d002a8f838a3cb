"""The log: a JSON object a line, with no price and no secret link.

An exception's own message may quote the row or the value that it choked on. So only its type and
place are written, unless it is about a connection.
"""

import json
import logging
import re
import time
import traceback
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

import psycopg
import redis
from django.urls import Resolver404, resolve

SECRETS = re.compile(r"(?<=/setup/)[\w-]+|(?<=/welcome/)[\w/-]+|(?<=://)[^/\s]+(?=@)")
requests = logging.getLogger("closeout.requests")


def route_of(path: str) -> str:
    """A path's route, with its ids but no other part that the caller wrote: it may be a secret."""
    try:
        match = resolve(path)
    except Resolver404:
        return "(unknown)"

    def filled(part: re.Match[str]) -> str:
        value = match.kwargs.get(part[1])
        return str(value) if isinstance(value, int | UUID) else f"<{part[1]}>"

    return "/" + re.sub(r"<(?:\w+:)?(\w+)>", filled, match.route)


def _named(error: BaseException) -> str:
    unanswered = isinstance(error, psycopg.OperationalError) and error.sqlstate is None
    if unanswered or isinstance(error, OSError | redis.ConnectionError | redis.TimeoutError):
        return f"{type(error).__name__}: {error}"
    return type(error).__name__


def _causes(error: BaseException | None) -> list[BaseException]:
    found: list[BaseException] = []
    while error is not None and error not in found:
        found.append(error)
        error = error.__cause__ or error.__context__
    return found


def _message(record: logging.LogRecord) -> str:
    if hasattr(record, "status_code"):  # Django's word on a request quotes its address.
        return "request failed"
    if record.name == "asyncio":  # The further lines show the objects concerned.
        return record.getMessage().partition("\n")[0].partition("(")[0]
    if record.name in ("celery.app.trace", "celery.beat") and record.exc_info:
        return "a task failed, or could not be sent"
    if isinstance(record.args, tuple) and record.args:
        told = (_named(each) if isinstance(each, BaseException) else each for each in record.args)
        return str(record.msg) % tuple(told)
    return _named(record.msg) if isinstance(record.msg, BaseException) else record.getMessage()


class JsonLines(logging.Formatter):
    """Formats a record as one line of JSON, without secrets or an exception's own message."""

    def format(self, record: logging.LogRecord) -> str:
        line: dict[str, Any] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": SECRETS.sub("...", _message(record)),
            **getattr(record, "fields", {}),
        }
        if path := getattr(getattr(record, "request", None), "path", None):
            line |= {"route": route_of(path), "status": getattr(record, "status_code", None)}
        if causes := _causes(record.exc_info[1] if record.exc_info else None):
            line["errors"] = [SECRETS.sub("...", _named(cause)) for cause in causes]
            frames = traceback.walk_tb(causes[0].__traceback__)
            line["stack"] = [f"{frame.f_globals.get('__name__')}:{at}" for frame, at in frames]
        return json.dumps(line, default=str)


def logging_requests(app: Any) -> Any:
    """Wrap an ASGI app so that each request is logged, at level INFO.

    After an outage, these lines show whose requests reached us, and how they were answered.
    """

    async def serve(scope: dict[str, Any], receive: Any, send: Any) -> None:
        began = time.monotonic()

        async def noting(message: Mapping[str, Any]) -> None:
            await send(message)
            if message["type"] == "http.response.start":
                fields = {
                    "method": scope["method"],
                    "route": route_of(scope["path"]),
                    "status": message["status"],
                    "client": (scope.get("client") or [None])[0],
                    "ms": round(1000 * (time.monotonic() - began)),
                }
                requests.info("request", extra={"fields": fields})

        await app(scope, receive, noting if requests.isEnabledFor(logging.INFO) else send)

    return serve
