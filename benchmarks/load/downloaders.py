"""Many firms fetching an auction's files, from a process that does not time the bids."""

import asyncio
import re
import time
from typing import NamedTuple


class Fetched(NamedTuple):
    """One firm's downloads."""

    began: float
    ended: float
    size: int


async def _fetch(port, token, paths, coding, start, until):
    await asyncio.sleep(start - time.time())
    reader, writer = await asyncio.open_connection("127.0.0.1", port, limit=1 << 20)
    size = 0
    for path in paths:
        head = f"Host: localhost\r\nAuthorization: Bearer {token}\r\nAccept-Encoding: {coding}"
        writer.write(f"GET {path} HTTP/1.1\r\n{head}\r\n\r\n".encode())
        answer = await reader.readuntil(b"\r\n\r\n")
        assert answer[9:12] == b"200", answer
        left = int(re.search(rb"(?i)content-length: (\d+)", answer)[1])
        while left and time.time() < until:
            piece = await reader.read(left)
            assert piece, "the file was cut off"
            left, size = left - len(piece), size + len(piece)
        if left:
            break
    writer.close()
    return Fetched(start, time.time(), size)


def storm(port, tokens, paths, coding, start, until):
    """The firms begin evenly over two seconds, and fetch one file after another."""

    async def everyone():
        starts = (start + 2 * number / len(tokens) for number in range(len(tokens)))
        firms = zip(tokens, starts, strict=True)
        return await asyncio.gather(*(_fetch(port, t, paths, coding, s, until) for t, s in firms))

    return asyncio.run(everyone())
