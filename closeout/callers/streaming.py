"""Responses that are sent a piece at a time, with no database connection and little memory."""

import asyncio
import time
import zlib
from collections.abc import AsyncIterator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import chain

from django.db import connection
from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse

from auctions.bids import intake
from closeout.callers.calls import Call, as_attachment

PIECE_BYTES = 128 * 1024
# All downloads take turns on these, so together they never need more, however many there are.
_threads = ThreadPoolExecutor(2, "downloads")


class Stream(StreamingHttpResponse):
    """A response whose next piece is made only when the caller has taken the last one.

    Under ASGI, Django's own would first read an ordinary iterator to its end. No query of the
    iterator may stay open from one piece to the next.
    """

    @cached_property
    def content(self) -> bytes:  # type: ignore[override]
        """All of it, for a caller in this process."""
        return self.getvalue()

    @property
    def text(self) -> str:  # type: ignore[override]
        return self.content.decode()

    async def __aiter__(self) -> AsyncIterator[bytes]:
        pieces, loop = iter(self), asyncio.get_running_loop()
        while piece := await loop.run_in_executor(_threads, _next_piece, pieces):
            yield piece


def _next_piece(pieces: Iterator[bytes]) -> bytes:
    give_way(0.02)
    try:
        return next(pieces, b"")
    finally:
        connection.close()


def give_way(most_seconds: float) -> None:
    """Leave the processor to bids, but let no run of bids stop the downloads."""
    until = time.monotonic() + most_seconds
    while intake.is_busy() and time.monotonic() < until:
        time.sleep(0.01)


def streamed(
    call: Call, name: str, content: Iterable[bytes], media_type: str = ""
) -> HttpResponseBase:
    """A file to download, read as it is sent. A small one is sent whole."""
    pieces, kind = gathered(content), media_type or "application/octet-stream"
    first = next(pieces, b"")
    if len(first) < PIECE_BYTES:
        return as_attachment(call, name, HttpResponse(first, content_type=kind))
    return as_attachment(call, name, Stream(chain([first], pieces), content_type=kind))


def takes_gzip(request: HttpRequest) -> bool:
    for coding in request.headers.get("Accept-Encoding", "").lower().replace(" ", "").split(","):
        name, _, weight = coding.partition(";q=")
        if name in ("gzip", "x-gzip"):
            return not weight or bool(weight.strip("0."))
    return False


def gzipped(content: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(1, wbits=16 + zlib.MAX_WBITS)
    yield from map(packer.compress, gathered(content))
    yield packer.flush()


def gathered(content: Iterable[bytes]) -> Iterator[bytes]:
    """The same bytes in pieces of which only the last is under PIECE_BYTES, and none is empty."""
    waiting, size = [], 0
    for each in content:
        waiting.append(each)
        if (size := size + len(each)) >= PIECE_BYTES:
            yield b"".join(waiting)
            waiting, size = [], 0
    if size:
        yield b"".join(waiting)
