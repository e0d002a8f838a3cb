"""Answering a request in a child process. The caller waits, and gets the answer it would get here.

The child sends the answer's body to an unnamed temporary file. So it is free again at once, however
slowly the caller reads.
"""

import io
import logging
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from queue import LifoQueue
from typing import IO, Any

from django.core.handlers.asgi import ASGIRequest
from django.core.handlers.base import BaseHandler
from django.db import Error
from django.http import HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string

from closeout.callers import ARRIVED
from closeout.callers.arrival import POLICY
from closeout.callers.streaming import PIECE_BYTES, Stream, gathered, gzipped, takes_gzip
from closeout.server.children import Child, ChildEnded
from journal import clock

log = logging.getLogger("closeout.children")

CHILDREN = 3
OF_SCOPE = "type method scheme path root_path query_string headers client server".split()  # noqa: SIM905
TEXT = ("text/csv", "application/jsonl")
FAILED = "The server could not finish this, so it may not have been done. Send it again."
_free: LifoQueue[Child] = LifoQueue()  # The one used last comes first, as it is running.
for _ in range(CHILDREN):
    _free.put(Child())


class _Answer:
    """What a child sends: the status, headers and cookies, and then the body in pieces."""

    def __init__(self) -> None:
        self.head: tuple[Any, ...] = ()
        self.body = tempfile.SpooledTemporaryFile(PIECE_BYTES)  # noqa: SIM115 (`_read` closes it)

    def take(self, part: Any) -> None:
        if self.head:
            self.body.write(part)
        else:
            self.head = part

    def response(self) -> HttpResponseBase:
        status, headers, cookies = self.head
        response = Stream(_read(self.body), status=status, headers=headers)
        response.cookies = cookies
        if status != 204:
            response["Content-Length"] = self.body.tell()
        return response


def answer(request: ASGIRequest) -> HttpResponseBase:
    """The child's response to a request that no middleware has seen. It blocks until then."""
    scope = {name: request.scope[name] for name in (*OF_SCOPE, ARRIVED) if name in request.scope}
    given, child = _Answer(), _free.get()
    try:
        child.do(_respond, scope, request.read(), take=given.take)
    except (ChildEnded, OSError):
        log.exception("a request could not be answered in a child process")
        with suppress(OSError):
            given.body.close()
        return _failure(request)
    finally:
        _free.put(child)
    return given.response()


def _read(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        file.seek(0)
        yield from iter(partial(file.read, PIECE_BYTES), b"")


def _failure(request: ASGIRequest) -> HttpResponse:
    headers = {"Content-Security-Policy": POLICY, "Cache-Control": "no-store"}
    if request.path.startswith("/api/"):
        return JsonResponse({"code": "not_stored", "message": FAILED}, status=503, headers=headers)
    page = render_to_string("refusal.html", {"message": FAILED})
    return HttpResponse(page, status=503, headers=headers)


def _respond(scope: dict[str, Any], body: bytes) -> Iterator[Any]:
    """The child's side."""
    with suppress(Error):  # The view then says what is wrong with the database.
        clock.measure()
    request = ASGIRequest(scope, io.BytesIO(body))
    response: Any = _handler().get_response(request)
    pieces = iter(response)
    if response.get("Content-Type", "").startswith(TEXT):
        response["Vary"] = ", ".join(filter(None, [response.get("Vary"), "Accept-Encoding"]))
        if takes_gzip(request):
            response["Content-Encoding"], pieces = "gzip", gzipped(pieces)
    yield response.status_code, dict(response.items()), response.cookies
    for piece in gathered(pieces):
        yield from (piece[at : at + PIECE_BYTES] for at in range(0, len(piece), PIECE_BYTES))
    response.close()


@cache
def _handler() -> BaseHandler:
    handler = BaseHandler()
    handler.load_middleware()
    return handler
