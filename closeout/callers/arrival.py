"""The server's outermost layer: it limits a request's size and pace, and stamps its arrival."""

import asyncio
import json
import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from channels.db import database_sync_to_async
from django.conf import settings
from django.template.loader import render_to_string

from closeout.callers import ARRIVED
from closeout.callers.credentials import credentials
from journal import clock

Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Send = Callable[[Mapping[str, Any]], Awaitable[None]]
App = Callable[[dict[str, Any], Receive, Send], Awaitable[None]]
LINGER_SECONDS = 0.5
HUNG_UP = {"type": "http.disconnect"}
# The content security policy of every response, also of those that never reach Django.
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class Arrival:
    """One request while its body comes in."""

    def __init__(self, scope: dict[str, Any], receive: Receive, send: Send) -> None:
        self.scope, self.next, self.send = scope, receive, send
        self.size, self.limit, self.whole = 0, settings.BODY_BYTES, False

    async def fits(self, size: int) -> bool:
        """Whether a body of this size is allowed. If not, the request is refused.

        Only a known caller may have the server store an upload.
        """
        if size <= self.limit:
            return True
        if self.limit < settings.UPLOAD_BYTES and re.match(
            settings.UPLOAD_PATHS, self.scope["path"]
        ):
            if not await database_sync_to_async(credentials, thread_sensitive=False)(self.scope):
                message = f"Sign in, or send a valid token, to send over {self.limit:,} bytes."
                await self.refuse(413, "too_large", message)
                return False
            self.limit = settings.UPLOAD_BYTES
        if size > self.limit:
            message = f"This request may be at most {self.limit:,} bytes."
            await self.refuse(413, "too_large", message)
        return size <= self.limit

    async def receive(self) -> Mapping[str, Any]:
        if self.whole:
            return await self.next()
        try:
            async with asyncio.timeout(settings.BODY_PAUSE_SECONDS):
                message = await self.next()
        except TimeoutError:
            pause = f"Nothing more of this request came for {settings.BODY_PAUSE_SECONDS} s."
            await self.refuse(408, "too_slow", pause)
            return HUNG_UP
        if message["type"] == "http.request" and not message.get("more_body"):
            self.whole = True
            self.scope.setdefault(ARRIVED, clock.now())
        self.size += len(message.get("body", b""))
        return message if await self.fits(self.size) else HUNG_UP

    async def refuse(self, status: int, code: str, message: str) -> None:
        if self.scope["path"].startswith("/api/"):
            kind, body = b"application/json", json.dumps({"code": code, "message": message})
        else:
            kind = b"text/html; charset=utf-8"
            body = render_to_string("refusal.html", {"message": message})
        headers = [
            (b"content-type", kind),
            (b"content-security-policy", POLICY.encode()),
            (b"content-length", b"%d" % len(body.encode())),
            (b"connection", b"close"),
        ]
        await self.send({"type": "http.response.start", "status": status, "headers": headers})
        await self.send({"type": "http.response.body", "body": body.encode(), "more_body": True})
        # Closing on unread bytes resets the connection, and a proxy would answer 502 in our place.
        await asyncio.sleep(LINGER_SECONDS)
        await self.send({"type": "http.response.body"})


def stamping(app: App) -> App:
    async def serve(scope: dict[str, Any], receive: Receive, send: Send) -> None:
        arrival = Arrival(scope, receive, send)
        if await arrival.fits(int(dict(scope["headers"]).get(b"content-length", 0))):
            await app(scope, arrival.receive, send)

    return serve
