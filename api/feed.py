"""The websocket feed of one auction: a snapshot, then its events in order, with no gap."""

import asyncio
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

from channels.consumer import get_handler_name
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.conf import settings
from django.http import HttpRequest
from django.http.cookie import parse_cookie
from django.http.request import split_domain_port, validate_host
from django.utils import timezone

from auctions import audiences
from auctions.access import auctions_for
from auctions.models import Auction
from auctions.summaries import auction_view
from journal import feed
from journal.relay import group_name
from members.models import Role
from members.tokens import role_of_bearer
from portal.calls import roles_of

Answer = TypeVar("Answer")
FORBIDDEN = 4403


async def _query(function: Callable[[], Answer]) -> Answer:
    # On a thread of its own, so that a slow query holds up no other socket.
    answer: Answer = await database_sync_to_async(function, thread_sensitive=False)()
    return answer


class AuctionFeed(AsyncJsonWebsocketConsumer):  # type: ignore[misc]
    watch: asyncio.Task[None] | None = None

    async def connect(self) -> None:
        self.stream = self.scope["url_route"]["kwargs"]["auction_id"]
        self.turn = asyncio.Lock()
        admitted = await _query(self._admitted)
        if admitted is None:
            await self.close(FORBIDDEN)
            return
        role, auction = admitted
        self.audience = audiences.of_role(role)
        # Listening starts before the snapshot is read, so that nothing falls between the two.
        self.groups = [group_name(self.stream, self.audience)]
        await self.channel_layer.group_add(self.groups[0], self.channel_name)
        self.seq = await _query(lambda: feed.last_seq(self.stream, self.audience))
        view = await _query(lambda: auction_view(role, auction, timezone.now()))
        await self.accept()
        snapshot = {"type": "snapshot", "seq": self.seq, "auction": view.model_dump(mode="json")}
        await self.send_json(snapshot)
        self.watch = asyncio.create_task(self._keep_watch())

    async def disconnect(self, code: int) -> None:
        if self.watch:
            self.watch.cancel()

    async def receive(self, **_: Any) -> None:
        """The feed runs one way."""

    async def dispatch(self, message: dict[str, Any]) -> None:
        # Channels would first tidy database connections, on one thread shared by all sockets.
        await getattr(self, get_handler_name(message))(message)

    async def event(self, envelope: dict[str, Any]) -> None:
        if envelope["message"]["seq"] > self.seq + 1:
            await self._catch_up()
        await self._deliver([envelope["message"]])

    async def _deliver(self, messages: list[dict[str, Any]]) -> None:
        async with self.turn:
            for message in messages:
                if message["seq"] == self.seq + 1:
                    self.seq += 1
                    await self.send_json(message)

    async def _catch_up(self) -> None:
        await self._deliver(await _query(lambda: feed.since(self.stream, self.audience, self.seq)))

    async def _keep_watch(self) -> None:
        """Ends the socket with its sign-in, and fetches whatever the channel layer lost."""
        try:
            while True:
                await asyncio.sleep(settings.FEED_CHECK_SECONDS)
                if await _query(self._admitted) is None:
                    await self.close(FORBIDDEN)
                    return
                await self._catch_up()
        except Exception:
            await self.close(1011)  # The client reconnects, and starts from a new snapshot.

    def _admitted(self) -> tuple[Role, Auction] | None:
        for role in _roles(self.scope):
            if auction := auctions_for(role).filter(id=self.stream).first():
                return role, auction
        return None


def _roles(scope: dict[str, Any]) -> list[Role]:
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    if "authorization" in headers:
        return list(filter(None, [role_of_bearer(headers["authorization"])]))
    # A browser sends its cookie whichever site opens the socket.
    host = headers.get("host", "")
    origin = settings.PUBLIC_URL or f"http://{host}"
    allowed = validate_host(split_domain_port(host)[0], settings.ALLOWED_HOSTS)
    if not allowed or headers.get("origin") != origin:
        return []
    request, key = (
        HttpRequest(),
        parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME),
    )
    request.session = import_module(settings.SESSION_ENGINE).SessionStore(key)
    return roles_of(request)
