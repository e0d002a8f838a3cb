"""Channels' Redis pub/sub layer, made to let sockets open and close while Redis is down.

Such a socket gets its events from the database, only later. Its subscriptions are made up for
once Redis is back.
"""

import asyncio
from typing import Any

from channels_redis import pubsub  # type: ignore[import-untyped]
from redis import RedisError

RETRY_SECONDS = 1


class _Shard(pubsub.RedisSingleShardConnection):  # type: ignore[misc]
    """A connection to Redis that notes the subscriptions it could not change, and tries again."""

    def __init__(self, host: Any, layer: Any) -> None:
        super().__init__(host, layer)
        self.owed: dict[str, bool] = {}  # Whether each channel is wanted.
        self.catching_up: asyncio.Task[None] | None = None
        self.turn = asyncio.Lock()

    async def subscribe(self, channel: str) -> None:
        await self._set_or_owe(channel, True)

    async def unsubscribe(self, channel: str) -> None:
        await self._set_or_owe(channel, False)

    async def _set(self, channel: str, wanted: bool) -> bool:
        try:
            await (super().subscribe(channel) if wanted else super().unsubscribe(channel))
        except (RedisError, OSError):
            return False
        return True

    async def _set_or_owe(self, channel: str, wanted: bool) -> None:
        # In turn, so that only the first of many sockets waits for a Redis that hangs.
        async with self.turn:
            if self.owed or not await self._set(channel, wanted):
                self.owed[channel] = wanted
                if not self.catching_up or self.catching_up.done():
                    self.catching_up = asyncio.create_task(self._catch_up())

    async def _catch_up(self) -> None:
        while self.owed:
            channel, wanted = next(iter(self.owed.items()))
            if not await self._set(channel, wanted):
                await asyncio.sleep(RETRY_SECONDS)
            elif self.owed[channel] == wanted:
                del self.owed[channel]


class RedisLayer(pubsub.RedisPubSubChannelLayer):  # type: ignore[misc]
    """The pub/sub layer, with our connections in place of its own."""

    def _get_layer(self) -> Any:
        layer = super()._get_layer()
        if not isinstance(layer._shards[0], _Shard):
            layer._shards = [_Shard(shard.host, layer) for shard in layer._shards]
        return layer
