"""Workers and beat leave a sign of life in Redis, which fades unless it is renewed."""

import socket
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import redis
from django.conf import settings

QUEUES = ("prompt", "long", "mail")
PARTS = ("beat", *QUEUES)
EVERY_SECONDS, FADES_SECONDS = 2, 15


@cache
def _redis(url: str) -> redis.Redis:
    return redis.Redis.from_url(url, socket_timeout=2, socket_connect_timeout=2, retry=None)


def _key(part: str, here: bool) -> str:
    return f"{settings.REDIS_PREFIX}:alive:{part}:{socket.gethostname() if here else ''}"


def give(part: str) -> None:
    """Leave a sign of life for beat, or for the worker of one queue."""
    with suppress(redis.RedisError), _redis(settings.REDIS_URL).pipeline(False) as both:
        for here in (True, False):
            both.set(_key(part, here), 1, ex=FADES_SECONDS)
        both.execute()


def take(parts: Sequence[str] = PARTS, *, here: bool = False) -> dict[str, bool]:
    """Whether Redis answers, and each part lives: on this machine, or on any."""
    try:
        signs = _redis(settings.REDIS_URL).mget([_key(part, here) for part in parts])
    except redis.RedisError:
        return dict.fromkeys(("redis", *parts), False)
    return {"redis": True} | {part: bool(sign) for part, sign in zip(parts, signs, strict=True)}
