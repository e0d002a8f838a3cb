"""Child processes for the web server's heavy work, which then takes none of a bid's memory or time.

A child is started when it is first needed. It ends when it has been idle for a while, and so gives
its memory back, or when its parent ends in any way.
"""

import logging
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from queue import SimpleQueue
from typing import IO, Any

import django
from django.db import connection

from closeout_core.bulk import calm_the_collector, quiet_gc

IDLE_SECONDS = 120
NICENESS = 5  # It yields the processor to bids, but not so far that it sits on a lock.
Work = Callable[..., Iterable[Any] | None]


class ChildEnded(Exception):
    """The child process ended before it had finished. What it had committed stands."""


class Child:
    """One child process with Django set up, which does one piece of work at a time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._idle = threading.Timer(IDLE_SECONDS, self._end_if_idle)

    def do(self, work: Work, *arguments: Any, take: Callable[[Any], object] = repr) -> None:
        """Call a module's function there, and hand each value that it yields to `take` here."""
        with self._lock:
            self._idle.cancel()
            try:
                for value in self._exchange(work, arguments):
                    take(value)
            except BaseException:
                self._end()  # Or the rest of this answer would pass for the next.
                raise
            self._idle = threading.Timer(IDLE_SECONDS, self._end_if_idle)
            self._idle.daemon = True
            self._idle.start()

    def _exchange(self, work: Work, arguments: tuple[Any, ...]) -> Iterator[Any]:
        if self._process is None or self._process.poll() is not None:
            self._end()
            # -P: nothing is imported from the user's folder, whatever its files are called.
            command = [sys.executable, "-P", "-c", f"import {__name__} as own; own.serve()"]
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                command, stdin=pipe, stdout=pipe, start_new_session=True
            )
        orders, answers = self._process.stdin, self._process.stdout
        assert orders and answers
        try:
            # The function is packed apart, as it can be imported only once Django is set up.
            pickle.dump((pickle.dumps(work), arguments), orders)
            orders.flush()
            while answer := pickle.load(answers):
                yield answer[0]
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise ChildEnded from error

    def _end_if_idle(self) -> None:
        if self._lock.acquire(blocking=False):
            try:
                self._end()
            finally:
                self._lock.release()

    def _end(self) -> None:
        if process := self._process:
            self._process = None
            with suppress(OSError), process:  # It closes the pipes, and waits.
                process.kill()


def serve() -> None:
    """The child's life. `work` takes arguments of Python's own types, and raises nothing."""
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # Nothing that is printed is an answer.
    orders: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(sys.stdin.buffer, orders), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(NICENESS)
    with quiet_gc():
        django.setup()
    calm_the_collector()
    try:
        while True:
            _carry_out(answers, *orders.get())
    except Exception:
        logging.getLogger("closeout.children").exception("a child process failed")
        os._exit(1)


def _carry_out(answers: IO[bytes], work: bytes, arguments: tuple[Any, ...]) -> None:
    for value in pickle.loads(work)(*arguments) or ():
        pickle.dump((value,), answers)
    connection.close()
    pickle.dump((), answers)
    answers.flush()


def _listen(parent: IO[bytes], orders: "SimpleQueue[Any]") -> None:
    try:
        while True:
            orders.put(pickle.load(parent))
    finally:
        os._exit(0)  # The parent has gone.
