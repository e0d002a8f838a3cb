"""One PostgreSQL server with its files, as a primary or as another's standby."""

import os
import pwd
import shutil
import signal
import subprocess
from pathlib import Path
from typing import Any

import psycopg

from chaos.processes import Process, Trouble, free_port


def program(name: str) -> str | None:
    """The path of a program, if it is installed. Debian keeps PostgreSQL's server off the path."""
    debian = Path("/usr/lib/postgresql").glob(f"*/bin/{name}")
    newest = max(debian, key=lambda path: float(path.parts[-3]), default=None)
    return str(newest) if newest else shutil.which(name)


class Cluster(Process):
    """A server on a free loopback port. Its files are in `folder`, and its log in `logs`."""

    def __init__(self, name: str, folder: Path, logs: Path) -> None:
        options: dict[str, Any] = {"cwd": folder}
        if os.geteuid() == 0:  # PostgreSQL will not run as root.
            owner = pwd.getpwnam("postgres")
            os.chown(folder, owner.pw_uid, owner.pw_gid)
            options |= {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
        self.folder, self.data, self.port = folder, folder / "data", free_port()
        self.url = f"postgresql://closeout@127.0.0.1:{self.port}/postgres"
        where = ["-D", self.data, "-h", "127.0.0.1", "-p", self.port, "-k", "", "-N", 200]
        serve = [program("postgres"), *where]
        super().__init__(
            name, serve, logs, answers=self._answers, stop_signal=signal.SIGQUIT, **options
        )

    def create(self, *options: str) -> None:
        self._run("initdb", "-U", "closeout", "-A", "trust", "-E", "UTF8", "-N", *options)

    def copy(self, primary: "Cluster") -> None:
        """Drop its own files, and take the primary's, to start as its standby."""
        shutil.rmtree(self.data, ignore_errors=True)
        self._run("pg_basebackup", "-d", primary.url, "-R", "-N", "-c", "fast", "--no-manifest")

    def ask(self, statement: str) -> Any:
        """The first value that a statement gives, if it gives any."""
        with psycopg.connect(self.url, autocommit=True, connect_timeout=10) as connection:
            cursor = connection.execute(statement)
            return row[0] if cursor.description and (row := cursor.fetchone()) else None

    def _run(self, name: str, *arguments: str) -> None:
        command = [str(program(name)), "-D", str(self.data), *arguments]
        done = subprocess.run(command, capture_output=True, text=True, **self.options)
        if done.returncode:
            raise Trouble(f"{name} failed: {done.stderr}")

    def _answers(self) -> bool:
        try:
            psycopg.connect(self.url, connect_timeout=5).close()
        except psycopg.OperationalError:
            return False
        return True
