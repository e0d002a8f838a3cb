"""A network link on loopback whose connections can be made to go silent.

`python -m chaos.links PORT ONWARD_PORT` runs one, which SIGUSR1 silences.
"""

import selectors
import signal
import socket
import sys
import threading
import time
from contextlib import suppress
from typing import Self

# For so long after a client has given a silent connection up, the server still believes in it.
LINGER_SECONDS = 15


class Link:
    """Passes connections from a port of its own on to another.

    A silenced connection stays open at both ends and swallows all that is sent, as one does behind
    a stuck proxy. So TCP's keepalives are still answered, and neither end is told of a close.
    """

    def __init__(self, onward_port: int, port: int = 0) -> None:
        self.onward_port, self.listener = onward_port, socket.create_server(("127.0.0.1", port))
        self.port: int = self.listener.getsockname()[1]
        self.era = 0  # A connection of an earlier era is silent.
        self.sockets: set[socket.socket] = set()

    def __enter__(self) -> Self:
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        for each in (self.listener, *self.sockets):
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()

    def silence(self) -> None:
        """Every connection that is open goes silent. New ones work."""
        self.era += 1

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                near = self.listener.accept()[0]
                threading.Thread(target=self._carry, args=(near, self.era), daemon=True).start()

    def _carry(self, near: socket.socket, era: int) -> None:
        ends = [near]
        with suppress(OSError, ValueError), selectors.DefaultSelector() as waiting:
            ends.append(far := socket.create_connection(("127.0.0.1", self.onward_port)))
            self.sockets.update(ends)
            for source, sink in ((near, far), (far, near)):
                source.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                waiting.register(source, selectors.EVENT_READ, (source, sink))
            while waiting.get_map():
                for key, _ in waiting.select():
                    source, sink = key.data
                    data = source.recv(65536)
                    if era == self.era and data:
                        sink.sendall(data)
                    elif era == self.era:
                        raise ConnectionResetError
                    elif not data:
                        waiting.unregister(source)
                        if source is near:
                            time.sleep(LINGER_SECONDS)
                            raise ConnectionResetError
        for each in ends:
            self.sockets.discard(each)
            each.close()


if __name__ == "__main__":
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
    with Link(onward_port=int(sys.argv[2]), port=int(sys.argv[1])) as link:
        while signal.sigwait([signal.SIGUSR1]):
            link.silence()
