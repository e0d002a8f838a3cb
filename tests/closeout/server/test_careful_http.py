"""Requests that uvicorn alone would lose, against the protocol with an application that echoes."""

import asyncio
import socket
from contextlib import suppress

import pytest
import uvicorn
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol
from uvicorn.server import ServerState

from closeout.server.careful_http import CarefulProtocol

HEAD = b"POST /bids/?a=1 HTTP/1.1\r\nHost: here\r\n"
PLAIN = HEAD + b"Content-Length: 5\r\n\r\nprice"
# As java.net.http.HttpClient sends it.
H2C = HEAD + b"Connection: Upgrade, HTTP2-Settings\r\nHTTP2-Settings: AAEAAEAA\r\nUpgrade: h2c\r\n"
ECHO = b"[POST /bids/?a=1 price]"


async def echo(scope, receive, send):
    body, more = b"", True
    while more:
        message = await receive()
        body, more = body + message.get("body", b""), message.get("more_body")
    said = b"[%b %b?%b %b]" % (
        scope["method"].encode(),
        scope["raw_path"],
        scope["query_string"],
        body,
    )
    headers = [(b"content-length", b"%d" % len(said))]
    await send({"type": "http.response.start", "status": 200, "headers": headers})
    await send({"type": "http.response.body", "body": said})


def heard(kind, talk):
    """All that the server says, while `talk` has the client's socket and the protocol."""

    async def run():
        config = uvicorn.Config(echo, log_config=None, lifespan="off")
        client, ours = socket.socketpair()
        with client:
            transport, protocol = await asyncio.get_running_loop().connect_accepted_socket(
                lambda: kind(config, ServerState(), {}), ours
            )
            await talk(client, protocol)
            await asyncio.sleep(0.05)
            transport.close()
            await asyncio.sleep(0)
            return client.recv(10_000)

    return asyncio.run(run())


@pytest.mark.parametrize(
    "pieces",
    [
        [H2C + b"Content-Length: 5\r\n\r\nprice"],
        [H2C, b"Content-Length: 5\r\n\r\n", b"pri", b"ce"],
        [H2C + b"Transfer-Encoding: chunked\r\n\r\n3\r\npri\r\n", b"2\r\nce\r\n0\r\n\r\n"],
    ],
)
def test_a_request_to_upgrade_to_h2c_keeps_its_body_and_its_connection(pieces):
    async def talk(client, protocol):
        for piece in (*pieces, PLAIN):
            with suppress(BrokenPipeError):
                client.sendall(piece)
            await asyncio.sleep(0.01)

    assert heard(CarefulProtocol, talk).count(ECHO) == 2
    assert heard(HttpToolsProtocol, talk).count(ECHO) < 2


def test_a_request_that_comes_as_an_idle_connection_times_out_is_read():
    async def talk(client, protocol):
        client.sendall(PLAIN)
        await asyncio.sleep(0.02)
        client.sendall(PLAIN)
        protocol.timeout_keep_alive_handler()

    assert heard(CarefulProtocol, talk).count(ECHO) == 2
    assert heard(HttpToolsProtocol, talk).count(ECHO) == 1


def test_a_connection_that_is_really_idle_is_closed():
    async def talk(client, protocol):
        client.sendall(PLAIN)
        await asyncio.sleep(0.02)
        protocol.timeout_keep_alive_handler()
        assert protocol.transport.is_closing()

    assert heard(CarefulProtocol, talk).count(ECHO) == 1
