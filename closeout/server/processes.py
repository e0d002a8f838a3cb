"""Running the web server, and with it a worker and a beat of its own where those are wanted."""

import socket
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from django.conf import settings
from django.db import connection
from uvicorn.supervisors import Multiprocess

STOP_SECONDS = 5
HUNG_SECONDS = 60
# Longer than proxies and clients keep an idle connection, so that it is they who close it. One that
# we closed could already be carrying a bid.
KEEP_ALIVE_SECONDS = 1220


def _config(workers: int = 1) -> uvicorn.Config:
    return uvicorn.Config(
        "closeout.server.asgi:application",
        workers=workers,
        http="closeout.server.protocol:StampingProtocol",
        lifespan="on",
        log_config=None,
        access_log=False,
        server_header=False,
        ws_max_size=4096,
        timeout_keep_alive=KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=STOP_SECONDS,
        # A process that is only busy must not be killed with bids in its hands.
        timeout_worker_healthcheck=HUNG_SECONDS,
    )


class Server(uvicorn.Server):
    """One web server in this process, which calls `ready` once it has started."""

    def __init__(self, listener: socket.socket, ready: Callable[[], object]) -> None:
        super().__init__(_config())
        self.listener, self.ready = listener, ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self.ready()

    def serve_until_stopped(self) -> None:
        self.run([self.listener])


class Servers(Multiprocess):
    """Several processes on one socket. One that dies is replaced."""

    def __init__(self, listener: socket.socket, ready: Callable[[], object], count: int) -> None:
        super().__init__(_config(count), [listener])
        self.ready = ready

    def init_processes(self) -> None:
        super().init_processes()
        if all(process.wait_until_ready(HUNG_SECONDS) for process in self.processes):
            self.ready()


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    return socket.create_server((host, port), family=family, backlog=2048)


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://{f'[{host}]' if ':' in host else host}:{port}"


def serve(listener: socket.socket, ready: Callable[[], object], workers: int = 1) -> None:
    connection.close()
    if workers > 1:
        Servers(listener, ready, workers).run()
    else:
        Server(listener, ready).serve_until_stopped()


@contextmanager
def in_background() -> Iterator[str]:
    """A server on a free loopback port, for as long as the block runs."""
    listener, ready = listen("127.0.0.1", 0), threading.Event()
    server = Server(listener, ready.set)
    thread = threading.Thread(target=server.serve_until_stopped, daemon=True)
    thread.start()
    try:
        if not ready.wait(60):
            raise RuntimeError("the server did not start")
        yield address(listener)
    finally:
        server.should_exit = True
        thread.join(STOP_SECONDS + 1)


@contextmanager
def own_celery() -> Iterator[None]:
    """With Redis, run a worker and a beat for as long as the block does.

    Each child watches its standard input, and so ends even if this process is killed.
    """
    children = [
        subprocess.Popen(
            # -P: nothing is imported from the user's folder, whatever its files are called.
            [sys.executable, "-P", "-m", "closeout", command, "--with-parent"],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            start_new_session=True,
        )
        for command in (("worker", "beat") if settings.REDIS_URL else ())
    ]
    try:
        yield
    finally:
        for child in children:
            child.communicate(timeout=STOP_SECONDS * 4)
