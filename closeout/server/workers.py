"""A process for each queue: valuation then takes neither a close's thread nor its interpreter."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Sequence
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from celery.exceptions import SecurityWarning

from closeout.server.celery import app
from closeout_core.bulk import calm_the_collector
from journal import registry

log = logging.getLogger("closeout.workers")


def run_celery(*arguments: str) -> None:
    # Nothing is served from here, and the checks would load every page.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    # Eight lines for each worker that runs as root, as a demo in a container does.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    app.start(["--quiet", *arguments])


def _end_with_supervisor() -> None:
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os._exit(0)


def _work(queue: str) -> None:
    threading.Thread(target=_end_with_supervisor, daemon=True).start()
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    run_celery("worker", f"--queues={queue}", "--pool=threads", "--concurrency=4", *alone)


def _started(queue: str) -> BaseProcess:
    child = multiprocessing.get_context("fork").Process(target=_work, args=(queue,), name=queue)
    child.start()
    return child


def work(queues: Sequence[str]) -> None:
    """Run a worker for each queue until told to stop. A process that dies is replaced."""
    # Loaded now, or the first close would wait for its imports.
    registry.load()
    calm_the_collector()
    if len(queues) == 1:
        _work(queues[0])
        return
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: sys.exit(0))
    children = {queue: _started(queue) for queue in queues}
    try:
        while wait([child.sentinel for child in children.values()]):
            time.sleep(1)
            for queue, child in children.items():
                if not child.is_alive():
                    log.error("the %s worker ended with %s", queue, child.exitcode)
                    children[queue] = _started(queue)
    finally:
        for child in children.values():
            child.terminate()
