"""The way that a request takes in production, for tests that have no server."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from asgiref.sync import async_to_sync
from django.core.handlers.wsgi import WSGIRequest
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, connections
from django.http import HttpResponse
from django.test import Client

from auctions.bids import intake
from closeout.server.asgi import application


class Program(Client):
    """Django's test client with a token. About an auction, it calls the server's ASGI application.

    Elsewhere that would only add threads to the same middleware and views, at four times the cost.
    """

    def __init__(self, token):
        super().__init__(headers={"Authorization": f"Bearer {token}"})
        usual = self.handler
        self.handler = lambda environ: (
            _respond if environ["PATH_INFO"].startswith("/api/v1/auctions/") else usual
        )(environ)


def wsgi(environ, start_response):
    """The server's ASGI application, for tools that call a WSGI one."""
    response = _respond(environ)
    start_response(f"{response.status_code} {response.reason_phrase}", list(response.items()))
    return [response.content]


def _respond(environ):
    request = WSGIRequest(environ)
    scope = {
        "type": "http",
        "method": request.method,
        "path": request.path,
        "query_string": environ.get("QUERY_STRING", "").encode("latin-1"),
        "headers": [(k.lower().encode(), v.encode("latin-1")) for k, v in request.headers.items()],
        "server": (environ["SERVER_NAME"], environ["SERVER_PORT"]),
    }
    with _connection_left_open():
        start, *parts = _exchange(scope, request.read())
    headers = {name.decode(): value.decode("latin-1") for name, value in start["headers"]}
    content = b"".join(part.get("body", b"") for part in parts)
    response = HttpResponse(content, status=start["status"], headers=headers)
    response.wsgi_request = request
    return response


@async_to_sync  # Django's views then run in the test's own thread, and so in its transaction.
async def _exchange(scope, body):
    incoming, sent = asyncio.Queue(), asyncio.Queue()
    incoming.put_nowait({"type": "http.request", "body": body})
    await application(scope, incoming.get, sent.put)
    return [sent.get_nowait() for _ in range(sent.qsize())]


@contextmanager
def _connection_left_open():
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    try:
        yield
    finally:
        for signal in (request_started, request_finished):
            signal.connect(close_old_connections)


@contextmanager
def connection_lent_to_bids():
    """Lets the queue's thread see what a test has not committed, by sharing its connection."""
    lent = connections["default"]
    threads = ThreadPoolExecutor(1, "bids", connections.__setitem__, ("default", lent))
    lent.inc_thread_sharing()
    with pytest.MonkeyPatch.context() as patch, threads:
        patch.setattr(intake, "_threads", threads)
        patch.setattr(lent, "close", lambda: None)
        yield
    lent.dec_thread_sharing()
