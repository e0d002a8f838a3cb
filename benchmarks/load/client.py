"""A lean HTTP and websocket client: it shares the processor with the server that it measures."""

import asyncio
import json
import re
import time

from websockets.asyncio.client import connect


def percentile(values, share):
    return sorted(values)[min(len(values) - 1, int(share * len(values)))]


class Connection:
    """One connection that is kept open."""

    @classmethod
    async def open(cls, port, token=""):
        line = cls()
        line.reader, line.writer = await asyncio.open_connection("127.0.0.1", port)
        line.token = token
        return line

    async def send(self, method, path, body=None, key=""):
        data = b"" if body is None else json.dumps(body).encode()
        head = (
            f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {self.token}\r\n"
            f"Content-Type: application/json\r\nContent-Length: {len(data)}\r\n"
            f"Idempotency-Key: {key}\r\n\r\n"
        )
        self.writer.write(head.encode() + data)
        answer = await self.reader.readuntil(b"\r\n\r\n")
        await self.reader.readexactly(int(re.search(rb"(?i)content-length: (\d+)", answer)[1]))
        return int(answer[9:12])


async def burst(port, path, tokens, start, spread, key="burst"):
    """Each firm sends one bid, evenly over `spread` seconds. Gives statuses and waiting times."""

    async def one(number, token):
        await asyncio.sleep(start - 1 - time.time())
        line, due = await Connection.open(port, token), start + spread * number / len(tokens)
        await asyncio.sleep(due - time.time())
        status = await line.send("POST", path, {"price": f"{40_000_000 + number}.00"}, key)
        line.writer.close()
        return status, time.time() - due

    return await asyncio.gather(*(one(number, token) for number, token in enumerate(tokens)))


async def sustained(port, path, tokens, seconds, at_once=50):
    """Bids a second, with `at_once` in flight, the firms taking turns."""
    end, taken = time.monotonic() + seconds, 0

    async def one(own):
        nonlocal taken
        line = await Connection.open(port)
        while time.monotonic() < end:
            line.token = own[taken % len(own)]
            key = str(time.monotonic_ns())
            status = await line.send("POST", path, {"price": f"{40_000_000 + taken}.00"}, key)
            assert status == 201, status
            taken += 1
        line.writer.close()

    began = time.monotonic()
    await asyncio.gather(*(one(tokens[n::at_once]) for n in range(at_once)))
    return taken / (time.monotonic() - began)


async def fan_out(port, feed, trigger, tokens, rounds=5):
    """The median, over some rounds, of the time in which 99% of the sockets hear one event."""
    door = asyncio.Semaphore(25)

    async def join(token):
        async with door:
            headers = {"Authorization": f"Bearer {token}"}
            url = f"ws://localhost:{port}{feed}"
            socket = await connect(url, additional_headers=headers, proxy=None, open_timeout=120)
            await socket.recv()
            return socket

    async def hear(socket):
        await socket.recv()
        return time.monotonic()

    sockets, results = await asyncio.gather(*map(join, tokens)), []
    for _ in range(rounds):
        await asyncio.sleep(1)
        line, heard = await Connection.open(port), asyncio.gather(*map(hear, sockets))
        await asyncio.sleep(0.1)
        began = time.monotonic()
        await line.send("GET", trigger)
        results.append(percentile(await asyncio.wait_for(heard, 60), 0.99) - began)
        line.writer.close()
    await asyncio.gather(*(socket.close() for socket in sockets))
    return percentile(results, 0.5)
