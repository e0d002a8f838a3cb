"""The view that takes a program's bid. It waits in the queue of bids, and needs no thread.

A thread and a token query for each request would cost three times what the bid itself does. So the
request joins the queue unread, and its endpoint is called there, once the batch's tokens are known.
"""

import asyncio
from dataclasses import replace
from functools import partial
from uuid import UUID

from django.http import HttpRequest, HttpResponse, JsonResponse

from auctions.bids import intake
from auctions.bids.batches import TokenBid
from auctions.bids.receipts import Receipt
from closeout.api import problems
from closeout.api.framework import Endpoint
from closeout.callers.calls import arrived

_json = partial(JsonResponse, json_dumps_params={"separators": (",", ":")})


def queued(endpoint: Endpoint) -> Endpoint:
    """A decorator for an endpoint that returns a `Submission`. Its caller gets the receipt."""

    async def view(request: HttpRequest, auction_id: UUID) -> HttpResponse:
        request.body  # noqa: B018 (kept now, as its file is closed if the request is given up)
        read = partial(endpoint.call, request, auction_id=auction_id)
        unread = TokenBid(request.headers.get("Authorization", ""), arrived(request), read)
        try:
            bid = await asyncio.wrap_future(intake.enqueue(auction_id, unread))
        except Exception as error:
            if (refusal := problems.handle(error, None)) is None:
                raise
            del refusal["Content-Type"]
            return _json(refusal.data, status=refusal.status_code, headers=refusal.headers)
        return _json(bid.signed, status=endpoint.status)

    return replace(endpoint, reply=Receipt, lean_view=view)
