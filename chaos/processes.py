"""A process of our own that can be killed and started again."""

import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

PATIENCE_SECONDS = 120


class Trouble(Exception):
    """The run cannot go on. It is no verdict on the product."""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def _family(pid: int) -> list[int]:
    """A process and all its descendants.

    Without /proc only the parent is found, and its children end when they miss it.
    """
    children: list[str] = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with suppress(OSError):
            children += listing.read_text().split()
    return [pid, *(each for child in children for each in _family(int(child)))]


class Process:
    """A child process with its own log, and a test of whether it answers."""

    def __init__(
        self,
        name: str,
        command: Sequence[object],
        folder: Path,
        *,
        answers: Callable[[], bool] = lambda: True,
        stop_signal: int = signal.SIGTERM,
        **options: Any,
    ) -> None:
        self.name, self.command, self.log = name, list(map(str, command)), folder / f"{name}.log"
        self.answers, self.stop_signal, self.options = answers, stop_signal, options
        self.running: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.running = subprocess.Popen(
                self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, **self.options
            )

    @property
    def alive(self) -> bool:
        return self.running is not None and self.running.poll() is None

    def wait_until_it_answers(self, starts: int = 1) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (self.alive and self.answers()):
            if not self.alive and (starts := starts - 1):
                self.start()
            elif not self.alive or time.monotonic() > deadline:
                said = self.log.read_text(errors="replace")[-2000:]
                raise Trouble(f"{self.name} did not start:\n{said}")
            time.sleep(0.1)

    def send(self, number: int) -> None:
        """Send a signal to it and to all its children."""
        if self.running and self.alive:
            for pid in _family(self.running.pid):
                with suppress(ProcessLookupError):
                    os.kill(pid, number)

    def kill(self) -> None:
        self.send(signal.SIGKILL)
        if self.running:
            self.running.wait()

    def stop(self) -> None:
        if self.running and self.alive:
            self.send(signal.SIGCONT)
            self.running.send_signal(self.stop_signal)
            with suppress(subprocess.TimeoutExpired):
                self.running.wait(15)
        self.kill()
