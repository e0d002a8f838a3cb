"""Django's handler, with a lane for each kind of request that could take what a bid needs."""

import asyncio
from contextlib import nullcontext
from enum import Enum
from typing import Any

from asgiref.sync import sync_to_async
from django.conf import settings
from django.core.handlers.asgi import ASGIHandler, ASGIRequest
from django.db import connection
from django.http import HttpResponseBase
from django.urls import Resolver404, resolve

from closeout.callers.streaming import give_way
from closeout.server import heavy_requests
from journal import reserves
from journal.reserves import Reserve


class Lane(Enum):
    """How a request is served."""

    GENERAL = "general"
    TICKET = "ticket"  # With connections that are kept for bids.
    FILE = "file"  # One at a time and after bids, until the file begins to be sent.
    MADE_FILE = "made file"  # In a child process.
    UPLOAD = "upload"  # Likewise, but behind no firm's statement.


# fmt: off
ROUTES = {
    ("POST", Lane.TICKET): (
        "auction", "board-ticket", "draft", "answer", "api-drafts", "api-approve-draft",
        "api-answer",
    ),
    ("GET", Lane.FILE): ("file", "api-file"),
    ("POST", Lane.FILE): ("file",),
    ("GET", Lane.MADE_FILE): (
        "journal-export", "api-journal-export", "lot-file", "api-lot", "values-file", "api-values",
        "api-statement-file", "api-default-report-file", "api-ledger-file", "drill-report",
        "clearing-trades", "api-clearing-trades", "clearing-lines", "api-clearing-lines",
        "clearing-brought", "api-clearing-brought", "share", "api-share", "booking-file",
        "api-booking-file", "position-figures-file", "api-position-figures", "api-confirmation",
    ),
    ("POST", Lane.UPLOAD): ("accept-trades", "api-accept-trades"),
}
# fmt: on
# Pages that give a file when they are asked with ?file=.
PRINTED = ("contribution", "statements", "default-report", "fund", "confirmation")
AT_ONCE = {Lane.FILE: 1, Lane.MADE_FILE: heavy_requests.CHILDREN - 1, Lane.UPLOAD: 1}


def lane_of(request: ASGIRequest) -> Lane:
    try:
        name = resolve(request.path_info).view_name
    except Resolver404:
        return Lane.GENERAL
    for (method, lane), names in ROUTES.items():
        if method == request.method and name in names:
            return lane
    if name in PRINTED and b"file=" in request.scope.get("query_string", b""):
        return Lane.MADE_FILE
    return Lane.UPLOAD if _body_bytes(request) > settings.BODY_BYTES else Lane.GENERAL


def _body_bytes(request: ASGIRequest) -> int:
    """Counted, as a body that is sent in chunks states no length."""
    body: Any = request._stream
    size: int = body.seek(0, 2)
    body.seek(0)
    return size


class LanedHandler(ASGIHandler):
    """The handler. Until a server calls `open_lanes`, every request takes the general lane."""

    _turns: dict[Lane, asyncio.Semaphore] | None = None

    def open_lanes(self) -> None:
        self._turns = {lane: asyncio.Semaphore(count) for lane, count in AT_ONCE.items()}

    async def run_get_response(self, request: ASGIRequest) -> HttpResponseBase:  # type: ignore[override]
        if self._turns is None:
            return await super().run_get_response(request)
        lane = lane_of(request)
        if lane is Lane.TICKET:
            reserves.in_use.set(Reserve.TICKETS)  # The request's task has a context of its own.
        async with self._turns.get(lane) or nullcontext():
            if lane in (Lane.MADE_FILE, Lane.UPLOAD):
                return await sync_to_async(heavy_requests.answer)(request)
            if lane is Lane.FILE:
                await sync_to_async(give_way)(0.2)
            response = await super().run_get_response(request)
            # Django would keep it until the caller has read the whole response.
            await sync_to_async(lambda: connection.close())()
            return response
