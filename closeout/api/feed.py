"""The websocket feed of one auction: a snapshot, then its events in order, with no gap."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

from channels.consumer import get_handler_name
from channels.db import database_sync_to_async
from channels.generic.websocket import AsyncJsonWebsocketConsumer
from django.conf import settings

from auctions import audiences
from auctions.access import auctions_for
from auctions.models import Auction
from auctions.views import auction_view
from closeout.api import feed_watch
from closeout.callers import rate_limits, revocation
from closeout.callers.credentials import Credential, credentials
from closeout.workflows.house_scope import working_for
from journal import clock, feed
from journal.relay import EVERYONE, group_name

Answer = TypeVar("Answer")
TOO_LARGE, FORBIDDEN, TOO_MANY = 1009, 4403, 4429


async def _query(function: Callable[[], Answer]) -> Answer:
    # On a thread of its own, so that a slow query holds up no other socket.
    answer: Answer = await database_sync_to_async(function, thread_sensitive=False)()
    return answer


class AuctionFeed(AsyncJsonWebsocketConsumer):  # type: ignore[misc]
    """One socket on an auction's feed."""

    closed = False

    async def connect(self) -> None:
        self.stream = self.scope["url_route"]["kwargs"]["auction_id"]
        self.turn = asyncio.Lock()
        admitted = await _query(self._admitted)
        if admitted is None:
            await self.close(FORBIDDEN)
            return
        credential, auction = admitted
        self.role = role = credential.role
        try:
            rate_limits.count(role, "feed")
            revocation.watch(self, credential)
        except rate_limits.TooFast as refusal:
            await self.accept()  # Only an open socket can be told why.
            await self.close(TOO_MANY, refusal.message)
            return
        self.audience = audiences.of_role(role)
        # Listening starts before the snapshot is read, so that nothing falls between the two.
        self.groups = [group_name(self.stream, name) for name in (self.audience, EVERYONE)]
        for group in self.groups:
            await self.channel_layer.group_add(group, self.channel_name)
        self.seq = await _query(lambda: feed.last_seq(self.stream, self.audience))
        with working_for(role.house, auction_id=auction.id):
            view = await _query(lambda: auction_view(role, auction, clock.now()))
        if self.closed:
            return
        await self.accept()
        snapshot = {"type": "snapshot", "seq": self.seq, "auction": view.model_dump(mode="json")}
        await self.send_json(snapshot)
        feed_watch.watch(self)

    async def __call__(self, *arguments: Any) -> None:
        # Not in `disconnect`, which a failure of the channel layer would skip.
        try:
            await super().__call__(*arguments)
        finally:
            revocation.forget(self)
            feed_watch.forget(self)

    async def close(self, code: int | None = None, reason: str | None = None) -> None:
        if not self.closed:
            self.closed = True
            await super().close(code, reason)

    async def revoked(self) -> None:
        await self.close(FORBIDDEN, "Your sign-in, token or right to listen has ended.")

    async def send_json(self, content: Any, close: bool = False) -> None:
        if not self.closed:
            await super().send_json(content, close)

    async def receive(self, text_data: str | None = None, bytes_data: bytes | None = None) -> None:
        """Take a client's keep-alive, within limits. The feed itself runs one way."""
        if len(bytes_data or (text_data or "").encode()) > settings.MESSAGE_BYTES:
            await self.close(TOO_LARGE, f"A message may be {settings.MESSAGE_BYTES:,} bytes.")
        try:
            rate_limits.count(self.role, "feed")
        except rate_limits.TooFast as refusal:
            await self.close(TOO_MANY, refusal.message)

    async def dispatch(self, message: dict[str, Any]) -> None:
        # Channels would first tidy database connections, on one thread shared by all sockets.
        await getattr(self, get_handler_name(message))(message)

    async def event(self, envelope: dict[str, Any]) -> None:
        if (seq := envelope["seqs"].get(self.audience)) is None:
            return
        if seq > self.seq + 1:
            await self.catch_up()
        await self._deliver([envelope["message"] | {"seq": seq}])

    async def _deliver(self, messages: list[dict[str, Any]]) -> None:
        async with self.turn:
            for message in messages:
                if message["seq"] == self.seq + 1:
                    self.seq += 1
                    await self.send_json(message)

    async def catch_up(self) -> None:
        await self._deliver(await _query(lambda: feed.since(self.stream, self.audience, self.seq)))

    def _admitted(self) -> tuple[Credential, Auction] | None:
        for credential in credentials(self.scope):
            if auction := auctions_for(credential.role).filter(id=self.stream).first():
                return credential, auction
        return None
