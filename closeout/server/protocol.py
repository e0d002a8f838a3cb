"""Notes when a request reached this machine, which a busy server only finds out later."""

import socket
import struct
import sys
from datetime import timedelta
from typing import Any

from closeout.callers import ARRIVED
from closeout.server.careful_http import CarefulProtocol
from journal import clock

LAST_DATA_RECEIVED = struct.Struct("=52xI")  # tcpi_last_data_recv in Linux's tcp_info, in ms.
# The kernel's clock is coarse, and on a busy virtual machine has been seen to lag by 15 ms.
# No late bid is to get the benefit of that.
TICK_MS = 30


def waited(connection: Any) -> timedelta:
    """How long the last bytes have lain in the kernel; nothing, where that cannot be known."""
    if sys.platform != "linux":
        return timedelta()
    try:
        info = connection.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, LAST_DATA_RECEIVED.size)
        return timedelta(milliseconds=max(LAST_DATA_RECEIVED.unpack(info)[0] - TICK_MS, 0))
    except (OSError, struct.error):
        return timedelta()


class StampingProtocol(CarefulProtocol):
    """Uvicorn's HTTP protocol, which also puts each request's time of arrival in its scope."""

    def on_message_complete(self) -> None:
        # In this order: a pause between the two readings can only make the stamp later.
        wait = waited(self.transport.get_extra_info("socket"))
        self.scope[ARRIVED] = clock.now() - wait  # type: ignore[literal-required]
        super().on_message_complete()

    def shutdown(self) -> None:
        from auctions.bids import beats  # Models cannot be loaded as early as this module is.

        beats.stopping.set()
        super().shutdown()
