"""The web server: pages and API, the feed, and the background work that goes with them."""

import asyncio
import multiprocessing
import os
import signal
import threading
from contextlib import suppress
from functools import partial
from typing import Any

import django
from channels.routing import ProtocolTypeRouter, URLRouter
from django.conf import settings
from django.db import Error, connection
from django.urls import get_resolver, path, re_path

django.setup(set_prefix=False)  # Before anything that imports a model.

from auctions.bids import beats, intake  # noqa: E402
from closeout.api.feed import AuctionFeed  # noqa: E402
from closeout.callers.arrival import Receive, Send, stamping  # noqa: E402
from closeout.server.children import Child  # noqa: E402
from closeout.server.health import probed_by_any_name  # noqa: E402
from closeout.server.lanes import LanedHandler  # noqa: E402
from closeout.server.lean_handler import LeanHandler  # noqa: E402
from closeout.server.logs import logging_requests  # noqa: E402
from closeout_core.bulk import calm_the_collector  # noqa: E402
from journal import jobs, relay  # noqa: E402
from journal.models import Job  # noqa: E402

_django = LanedHandler()


def _end_with_supervisor() -> None:
    """End with the parent, or the processes of a killed `serve --workers` would keep its port."""
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os.kill(os.getpid(), signal.SIGTERM)


async def lifespan(scope: dict[str, Any], receive: Receive, send: Send) -> None:
    await receive()
    threading.Thread(target=_end_with_supervisor, daemon=True).start()
    get_resolver().reverse_dict  # noqa: B018 (loads every page now, and not for the first bid)
    calm_the_collector()
    _django.open_lanes()
    if connection.vendor == "postgresql":
        connection.open_reserves()  # type: ignore[attr-defined]
    sending, stop = asyncio.create_task(relay.keep_sending()), threading.Event()
    with suppress(Error):  # The clock is measured before the first request is stamped.
        await asyncio.wrap_future(intake.in_a_thread(beats.send))
    beating = asyncio.create_task(beats.keep_sending())
    if not settings.REDIS_URL:
        for queue in Job.Queue:
            run = partial(Child().do, jobs.run) if queue == Job.Queue.LONG else jobs.run
            threading.Thread(target=jobs.keep_running, args=(queue, stop, run), daemon=True).start()
    await send({"type": "lifespan.startup.complete"})
    await receive()
    stop.set()
    sending.cancel()
    beating.cancel()
    await send({"type": "lifespan.shutdown.complete"})


async def no_feed(scope: dict[str, Any], receive: Receive, send: Send) -> None:
    await send({"type": "websocket.close"})


_feeds: Any = [
    path("ws/auctions/<uuid:auction_id>/", AuctionFeed.as_asgi()),
    re_path("", no_feed),  # type: ignore[arg-type]
]
_http = logging_requests(probed_by_any_name(stamping(LeanHandler(_django))))
application = ProtocolTypeRouter(
    {"http": _http, "websocket": URLRouter(_feeds), "lifespan": lifespan}
)
