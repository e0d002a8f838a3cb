"""A primary and a synchronous standby, each on a disk and behind a link of its own."""

import signal
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psycopg

from chaos import disks
from chaos.clusters import Cluster
from chaos.processes import PATIENCE_SECONDS, Process, Trouble, free_port

SETTINGS = (
    "--synchronous_standby_names=*",
    # A small log, which a small disk can hold and which soon needs a new file.
    *("--max_wal_size=32MB", "--min_wal_size=2MB", "--wal_keep_size=32MB"),
    "--wal_retrieve_retry_interval=200ms",
    # As docker-compose.yml has them.
    *("--log_min_error_statement=panic", "--log_error_verbosity=terse"),
)


class Database:
    """The pair. `url` names both, and leads through the links."""

    def __init__(self, clusters: list[Cluster], links: dict[int, Process]) -> None:
        self.primary, self.standby = self.both = clusters
        self.links = links
        hosts = ",".join(f"127.0.0.1:{port}" for port in links)
        self.url = f"postgresql://closeout@{hosts}/postgres"

    def silence(self) -> None:
        for link in self.links.values():
            link.send(signal.SIGUSR1)

    def promote(self) -> None:
        """With the primary dead, the standby takes over. Commits then wait for a new standby."""
        self.primary, self.standby = self.standby, self.primary
        self.primary.ask("SELECT pg_promote()")
        self.add_standby()

    def add_standby(self) -> None:
        self.standby.copy(self.primary)
        self.standby.start()

    def wait_until_whole(self) -> None:
        """Start whichever has ended, as a supervisor would, until commits reach the standby."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        in_step = "SELECT count(*) FROM pg_stat_replication WHERE sync_state = 'sync'"
        while time.monotonic() < deadline:
            for each in self.both:
                each.wait_until_it_answers(starts=20)
            with suppress(psycopg.OperationalError):
                if self.primary.ask(in_step):
                    return
            time.sleep(0.1)
        raise Trouble(f"the standby did not catch up: see {self.standby.log}")


@contextmanager
def replicated(logs: Path, environment: Mapping[str, str] | None = None) -> Iterator[Database]:
    """Run the pair for as long as the block does. Without the right to mount, on the usual disk."""
    with ExitStack() as stack:
        clusters, links = [], {}
        for name in ("postgres-1", "postgres-2"):
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=f"{name}-")))
            if disks.can_mount():
                stack.enter_context(disks.mounted(folder))
            clusters.append(cluster := Cluster(name, folder, logs))
            cluster.command += SETTINGS
            cluster.options["env"] = environment
            stack.callback(cluster.stop)
            # In a process of its own, or each statement would wait for this one's other threads.
            command = [sys.executable, "-m", "chaos.links", port := free_port(), cluster.port]
            links[port] = Process(f"link-to-{name}", command, logs, cwd=Path(__file__).parents[1])
            stack.callback(links[port].kill)
            links[port].start()
        database = Database(clusters, links)
        database.primary.create("--wal-segsize=1")
        database.primary.start()
        database.primary.wait_until_it_answers()
        database.add_standby()
        database.wait_until_whole()
        yield database
