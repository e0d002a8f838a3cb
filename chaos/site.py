"""An installation of real processes, and the harm that can be done to it."""

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psycopg

from chaos.instances import Instances
from chaos.plan import TASKS, WEBS, Fault
from chaos.processes import Process, Trouble, free_port

CLOSEOUT = (sys.executable, "-m", "closeout")


class _Announcing(Process):
    """A process that counts as started once its log has certain words."""

    def __init__(self, name: str, arguments: list[str], folder: Path, words: str) -> None:
        super().__init__(name, [*CLOSEOUT, *arguments], folder, answers=self._has_spoken)
        self.words, self.read_from = words.encode(), 0

    def start(self) -> None:
        self.read_from = self.log.stat().st_size if self.log.exists() else 0
        super().start()

    def _has_spoken(self) -> bool:
        return self.words in self.log.read_bytes()[self.read_from :]


def _web(name: str, port: int, folder: Path) -> Process:
    def answers() -> bool:
        with suppress(httpx.TransportError):
            url = f"http://127.0.0.1:{port}/healthz"
            return httpx.get(url, trust_env=False, verify=False).is_success
        return False

    return Process(name, [*CLOSEOUT, "serve", "--quiet", "--port", port], folder, answers=answers)


class Site:
    """Two web processes, two workers and a beat, on a private PostgreSQL and Redis."""

    def __init__(self, servers: Instances, folder: Path) -> None:
        self.database_url, self.folder = servers.database_url, folder
        self.ports = {name: free_port() for name in WEBS}
        self.own = [
            *(_web(name, port, folder) for name, port in self.ports.items()),
            _Announcing("worker-1", ["worker"], folder, "taking prompt jobs"),
            _Announcing("worker-2", ["worker", "--queue", "prompt"], folder, "taking prompt jobs"),
            _Announcing("beat", ["beat"], folder, "sweeping for due jobs"),
        ]
        self.processes = {each.name: each for each in (*self.own, servers.postgres, servers.redis)}
        self.delivered_again = 0

    def harm(self, fault: Fault) -> None:
        """Carry out a fault, and return once its target is back."""
        if fault.target == TASKS:
            self._deliver_twice(fault.lasts)
            return
        process = self.processes[fault.target]
        self.require_alive(process)
        if fault.kind == "freeze":
            process.send(signal.SIGSTOP)
            time.sleep(fault.lasts)
            process.send(signal.SIGCONT)
            return
        (process.kill if fault.kind == "kill" else process.stop)()
        time.sleep(fault.lasts)
        process.start()
        # As a supervisor would: a web process ends at once if it starts with no database.
        process.wait_until_it_answers(starts=10)

    def require_alive(self, *processes: Process) -> None:
        for process in processes or self.processes.values():
            if not process.alive:
                raise Trouble(f"{process.name} ended by itself: see {process.log}")

    def _deliver_twice(self, seconds: float) -> None:
        """Every job that is claimed meanwhile is sent twice more, and runs even if it is done."""
        from kombu.exceptions import OperationalError

        from closeout.server.celery import app

        claimed = (
            "UPDATE journal_job SET done_at = NULL WHERE attempts > 0 AND id <> ALL(%s) "
            "AND (done_at IS NULL OR done_at > now() - interval '10 seconds') RETURNING id, queue"
        )
        end, echoed = time.monotonic() + seconds, list[int]()
        while time.monotonic() < end:
            with (
                suppress(psycopg.Error, OperationalError),
                psycopg.connect(self.database_url, autocommit=True) as database,
            ):
                while time.monotonic() < end:
                    for job, queue in database.execute(claimed, [echoed]).fetchall():
                        echoed.append(job)
                        for _ in range(2):
                            app.send_task("run", (job,), queue=queue, retry=False)
                            self.delivered_again += 1
                    time.sleep(0.02)
            time.sleep(0.1)

    def logs(self) -> str:
        return "".join(process.log.read_text(errors="replace") for process in self.own)


@contextmanager
def running_site(servers: Instances, folder: Path) -> Iterator[Site]:
    site = Site(servers, folder)
    environment = os.environ | {"CLOSEOUT_LOG_LEVEL": "INFO"}
    with ExitStack() as stack:
        for process in site.own:
            process.options["env"] = environment
            stack.callback(process.kill)
            process.start()
        for process in site.own:
            process.wait_until_it_answers()
        yield site
