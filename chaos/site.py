"""An installation of real processes, on a database and a Redis of its own."""

import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx

from chaos.clocks import Clocks
from chaos.database import Database, replicated
from chaos.instances import private_redis, require_programs
from chaos.plan import WEBS, WORKERS
from chaos.processes import Process, Trouble, free_port
from closeout.server import environment


class _Announcing(Process):
    """A process that counts as started once its log has certain words."""

    def __init__(self, name: str, command: list[str], folder: Path, words: str) -> None:
        super().__init__(name, command, folder, answers=self._has_spoken)
        self.words, self.read_from = words.encode(), 0

    def start(self) -> None:
        self.read_from = self.log.stat().st_size if self.log.exists() else 0
        super().start()

    def _has_spoken(self) -> bool:
        return self.words in self.log.read_bytes()[self.read_from :]


def _web(name: str, closeout: list[str], port: int, folder: Path) -> Process:
    def answers() -> bool:
        with suppress(httpx.TransportError):
            url = f"http://127.0.0.1:{port}/healthz"
            return httpx.get(url, trust_env=False, verify=False).is_success
        return False

    return Process(name, [*closeout, "serve", "--quiet", "--port", port], folder, answers=answers)


class Site:
    """Two web processes, two workers and a beat, each on a clock of its own."""

    def __init__(self, database: Database, redis: Process, clocks: Clocks, folder: Path) -> None:
        self.database, self.clocks, self.folder = database, clocks, folder
        self.ports = {name: free_port() for name in WEBS}
        self.avoided: set[int] = set()  # Ports that a load balancer would have stopped using.
        background = (
            ("worker-1", ["worker"], "taking prompt jobs"),
            ("worker-2", ["worker", "--queue", "prompt"], "taking prompt jobs"),
            ("beat", ["beat"], "sweeping for due jobs"),
        )
        self.own = [
            *(_web(name, clocks.command(name), port, folder) for name, port in self.ports.items()),
            *(
                _Announcing(name, [*clocks.command(name), *arguments], folder, words)
                for name, arguments, words in background
            ),
        ]
        self.others = {each.name: each for each in (*self.own, redis)}

    def process(self, name: str) -> Process:
        return self.database.primary if name == "postgres" else self.others[name]

    def require_alive(self, *processes: Process) -> None:
        for process in processes or (*self.others.values(), *self.database.both):
            if not process.alive:
                raise Trouble(f"{process.name} ended by itself: see {process.log}")

    def logs(self) -> str:
        logged = (*self.own, *self.database.both)
        return "".join(process.log.read_text(errors="replace") for process in logged)

    def stores(self) -> list[Path]:
        """Every folder in which something is kept."""
        return [self.folder / "data", *(cluster.data for cluster in self.database.both)]


@contextmanager
def running_site(folder: Path) -> Iterator[Site]:
    """Also sets Django up in this process, on the site's database."""
    require_programs()
    # Nothing of a real installation's, such as its mail server, may be inherited.
    for name in [name for name in os.environ if name.startswith(("CLOSEOUT_", "SMTP_", "PG"))]:
        del os.environ[name]
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="closeout-clocks-")))
        clocks = Clocks(scratch, (*WEBS, *WORKERS, "beat"))
        database = stack.enter_context(replicated(folder, clocks.environment_of_database()))
        redis_url, redis = private_redis(folder)
        stack.callback(redis.stop)
        redis.start()
        redis.wait_until_it_answers()
        os.environ.update(DATABASE_URL=database.url, REDIS_URL=redis_url)
        os.environ.update(CLOSEOUT_DATA=str(folder / "data"), CLOSEOUT_LOG_LEVEL="ERROR")
        environment.prepare()
        environment.migrate()
        logging.disable()  # The faults strike this process's idle connections too.
        site = Site(database, redis, clocks, folder)
        for process in site.own:
            process.options["env"] = os.environ | {"CLOSEOUT_LOG_LEVEL": "INFO"}
            stack.callback(process.kill)
            process.start()
        for process in site.own:
            process.wait_until_it_answers()
        yield site
