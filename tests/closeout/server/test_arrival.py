import socket
import sys
import time
from datetime import timedelta

from closeout.server.protocol import waited


def test_a_request_that_lay_unread_is_dated_back_but_never_to_before_it_was_sent():
    with (
        socket.create_server(("127.0.0.1", 0)) as listener,
        socket.create_connection(listener.getsockname()) as client,
    ):
        sent = time.monotonic()
        client.sendall(b"a bid")
        time.sleep(0.1)
        with listener.accept()[0] as connection:
            connection.recv(10)
            wait = waited(connection)
    assert wait <= timedelta(seconds=time.monotonic() - sent)
    assert (wait >= timedelta(seconds=0.05)) == (sys.platform == "linux")
