"""The outermost layer of the server: it limits a request's size, and stamps its arrival."""

import json
import re
from collections.abc import Awaitable, Callable, Mapping
from typing import Any

from django.conf import settings
from django.utils import timezone

from portal.calls import ARRIVED

Receive = Callable[[], Awaitable[Mapping[str, Any]]]
Send = Callable[[Mapping[str, Any]], Awaitable[None]]
App = Callable[[dict[str, Any], Receive, Send], Awaitable[None]]


def stamping(app: App) -> App:
    async def serve(scope: dict[str, Any], receive: Receive, send: Send) -> None:
        uploads = re.match(settings.UPLOAD_PATHS, scope["path"])
        limit = settings.UPLOAD_BYTES if uploads else settings.BODY_BYTES
        size = 0

        async def counting() -> Mapping[str, Any]:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            if size > limit:
                await _too_large(send, limit)
                return {"type": "http.disconnect"}
            if message["type"] == "http.request" and not message.get("more_body"):
                scope[ARRIVED] = timezone.now()
            return message

        if int(dict(scope["headers"]).get(b"content-length", 0)) > limit:
            await _too_large(send, limit)
        else:
            await app(scope, counting, send)

    return serve


async def _too_large(send: Send, limit: int) -> None:
    refusal = {"code": "too_large", "message": f"This request may be at most {limit:,} bytes."}
    headers = [(b"content-type", b"application/json"), (b"connection", b"close")]
    await send({"type": "http.response.start", "status": 413, "headers": headers})
    await send({"type": "http.response.body", "body": json.dumps(refusal).encode()})
