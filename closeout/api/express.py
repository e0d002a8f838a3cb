"""The bid route without a thread, a token query and a transaction for each request.

Most of a request's cost lies before the bid is looked at, and nearly all bids come in the last
seconds. So those for one auction queue here, and are checked and stored a batch at a time, by the
same functions as in `api.bidding`. What is not plainly a bid from a known caller goes on to Django.
"""

import asyncio
import json
import re
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any
from uuid import UUID

from channels.db import database_sync_to_async
from django.conf import settings
from django.db import DatabaseError
from django.http.request import split_domain_port, validate_host
from rest_framework.response import Response

from auctions.bids import intake, placement
from auctions.bids.storage import Submission
from auctions.bids.tickets import Ticket
from closeout.api import problems
from closeout.api.bidding import KEY, place_bid
from closeout.api.framework import admit, read_body
from closeout.callers import ARRIVED
from closeout.callers.arrival import App, Receive, Send
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.tokens import tokens_of_bearers

ROUTE = re.compile(r"/api/v1/auctions/([0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/bids/")
BATCH, THREADS = 100, 8
HEADERS = {
    "Content-Type": "application/json",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}


@dataclass
class _Request:
    authorization: str
    key: str
    body: bytes
    arrived: datetime
    # None leaves it to Django.
    answer: asyncio.Future[Response | None] = field(default_factory=asyncio.Future)


def express(django: App) -> App:
    queues: dict[UUID, list[_Request]] = {}
    working: set[asyncio.Task[None]] = set()
    # In the loop's own pool, a bid would wait behind the queries of every reconnecting socket.
    threads = ThreadPoolExecutor(THREADS, "bids")

    async def work_off(auction_id: UUID) -> None:
        answer = database_sync_to_async(_answer, thread_sensitive=False, executor=threads)
        while batch := queues[auction_id][:BATCH]:
            del queues[auction_id][:BATCH]
            try:
                answers = await answer(auction_id, batch)
            except Exception as error:
                for request in batch:
                    if not request.answer.done():
                        request.answer.set_exception(error)
                continue
            for request, response in zip(batch, answers, strict=True):
                if not request.answer.done():
                    request.answer.set_result(response)
        del queues[auction_id]

    async def serve(scope: dict[str, Any], receive: Receive, send: Send) -> None:
        route = scope["method"] == "POST" and ROUTE.fullmatch(scope["path"])
        headers = _headers(scope) if route else None
        if not route or headers is None:
            return await django(scope, receive, send)
        messages = [await receive()]
        while messages[-1].get("more_body"):
            messages.append(await receive())
        if messages[-1]["type"] != "http.request":
            return None
        body = b"".join(message.get("body", b"") for message in messages)
        authorization, key = headers.get("authorization", ""), headers.get(KEY.name.lower(), "")
        request = _Request(authorization, key, body, scope[ARRIVED])
        auction_id = UUID(route[1])
        if auction_id not in queues:
            queues[auction_id] = []
            working.add(task := asyncio.create_task(work_off(auction_id)))
            task.add_done_callback(working.discard)
        queues[auction_id].append(request)
        if response := await request.answer:
            return await _respond(send, response)

        async def again() -> Mapping[str, Any]:
            return messages.pop(0) if messages else await receive()

        return await django(scope, again, send)

    return serve


def _headers(scope: dict[str, Any]) -> dict[str, str] | None:
    """None where Django's middleware would have something to say."""
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    known = validate_host(split_domain_port(headers.get("host", ""))[0], settings.ALLOWED_HOSTS)
    secure = not settings.SECURE_SSL_REDIRECT or headers.get("x-forwarded-proto") == "https"
    return headers if known and secure and len(headers) == len(scope["headers"]) else None


def _answer(auction_id: UUID, batch: list[_Request]) -> list[Response | None]:
    answers: list[Response | None] = [None] * len(batch)
    try:
        tokens = tokens_of_bearers([request.authorization for request in batch])
    except DatabaseError:
        return answers
    submissions: dict[int, Submission] = {}
    for number, (request, token) in enumerate(zip(batch, tokens, strict=True)):
        if token and not token.has_expired(request.arrived):
            try:
                role, ticket = admit(place_bid, token), read_body(request.body, Ticket)
                submissions[number] = placement.own_bid(role, ticket, request.arrived, request.key)
            except (Refusal, Faults) as refusal:
                answers[number] = problems.handle(refusal, None)
    if submissions:
        intake.take(auction_id, *submissions.values())
    for number, submission in submissions.items():
        try:
            answers[number] = Response(placement.answered(auction_id, submission).signed, 201)
        except (Refusal, Faults, DatabaseError) as refusal:
            answers[number] = problems.handle(refusal, None)
    return answers


async def _respond(send: Send, response: Response) -> None:
    body = json.dumps(response.data, separators=(",", ":")).encode()
    headers = {**response.headers, **HEADERS, "Content-Length": str(len(body))}
    pairs = [(name.encode(), value.encode()) for name, value in headers.items()]
    await send({"type": "http.response.start", "status": response.status_code, "headers": pairs})
    await send({"type": "http.response.body", "body": body})
