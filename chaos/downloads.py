"""A storm of downloads: some firms fetch a large file again and again, and more of them crawl."""

import hashlib
import socket
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import cache
from http.client import HTTPConnection, HTTPException
from itertools import chain

# A web process has 16 connections to the database, so this many would take them all.
QUICK, SLOW = 6, 48


@cache
def content() -> bytes:
    """12 MB, more than the kernel buffers for a slow reader. It takes little room once packed."""
    return "".join(f"{number},IRS,EUR\n" for number in range(1000)).encode() * 1000


def storm(ports: Sequence[int], path: str, tokens: Sequence[str], seconds: float) -> dict[str, int]:
    """Download for so long, and count how the attempts ended."""
    end, right = time.monotonic() + seconds, hashlib.sha256(content()).digest()

    def fetch(number: int) -> str:
        port, token = ports[number % len(ports)], tokens[number % len(tokens)]
        with closing(HTTPConnection("127.0.0.1", port, timeout=8)) as server:
            server.connect()
            server.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**17)
            server.request("GET", f"/api/v1/{path}", headers={"Authorization": f"Bearer {token}"})
            response, digest = server.getresponse(), hashlib.sha256()
            if response.status != 200:
                return "refused" if response.status < 500 else "broken off"
            while time.monotonic() < end:
                if not (piece := response.read(2**18 if number < QUICK else 2**12)):
                    whole = "whole" if digest.digest() == right else "wrong"
                    return "broken off" if response.length else whole
                digest.update(piece)
                time.sleep(0.01 if number < QUICK else 0.5)
            return "still running"

    def keep_fetching(number: int) -> list[str]:
        endings = []
        while time.monotonic() < end:
            try:
                endings.append(fetch(number))
            except (OSError, HTTPException):
                endings.append("broken off")
            time.sleep(0.5)
        return endings

    with ThreadPoolExecutor(QUICK + SLOW) as firms:
        return Counter(chain.from_iterable(firms.map(keep_fetching, range(QUICK + SLOW))))
