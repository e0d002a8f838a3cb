"""A private PostgreSQL and a private Redis, on free loopback ports, for as long as a block runs."""

import os
import pwd
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import psycopg
import redis

from chaos.processes import Process, Trouble, free_port


class Instances(NamedTuple):
    """The two running servers, and their addresses."""

    database_url: str
    redis_url: str
    postgres: Process
    redis: Process

    @property
    def environment(self) -> dict[str, str]:
        return {"DATABASE_URL": self.database_url, "REDIS_URL": self.redis_url}


def _program(name: str) -> str | None:
    """The path of a program, if it is installed. Debian keeps PostgreSQL's server off the path."""
    debian = Path("/usr/lib/postgresql").glob(f"*/bin/{name}")
    newest = max(debian, key=lambda path: float(path.parts[-3]), default=None)
    return str(newest) if newest else shutil.which(name)


def missing_programs() -> list[str]:
    return [name for name in ("initdb", "postgres", "redis-server") if not _program(name)]


@contextmanager
def private_servers(
    postgres_options: Sequence[str] = (), redis_options: Sequence[str] = ()
) -> Iterator[Instances]:
    """Run PostgreSQL and Redis for as long as the block does.

    The database is empty, and commits as durably as a real one.
    """
    if missing := missing_programs():
        raise Trouble(f"not installed: {', '.join(missing)}. Install PostgreSQL and Redis.")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="closeout-servers-")))
        database_url, postgres = _postgres(folder)
        redis_url, broker = private_redis(folder)
        postgres.command += postgres_options
        broker.command += redis_options
        for process in (postgres, broker):
            stack.callback(process.stop)
            process.start()
            process.wait_until_it_answers()
        yield Instances(database_url, redis_url, postgres, broker)


def _postgres(folder: Path) -> tuple[str, Process]:
    options: dict[str, Any] = {"cwd": folder}
    if os.geteuid() == 0:  # PostgreSQL will not run as root.
        owner = pwd.getpwnam("postgres")
        os.chown(folder, owner.pw_uid, owner.pw_gid)
        options |= {"user": owner.pw_uid, "group": owner.pw_gid, "extra_groups": []}
    data, port = folder / "data", free_port()
    create = [_program("initdb"), "-D", data, "-U", "closeout", "-A", "trust", "-E", "UTF8", "-N"]
    made = subprocess.run(list(map(str, create)), capture_output=True, text=True, **options)
    if made.returncode:
        raise Trouble(f"initdb failed: {made.stderr}")
    url = f"postgresql://closeout@127.0.0.1:{port}/postgres"

    def answers() -> bool:
        try:
            psycopg.connect(url, connect_timeout=5).close()
        except psycopg.OperationalError:
            return False
        return True

    serve = [_program("postgres"), "-D", data, "-h", "127.0.0.1", "-p", port, "-k", "", "-N", 200]
    return url, Process(
        "postgres", serve, folder, answers=answers, stop_signal=signal.SIGQUIT, **options
    )


def private_redis(folder: Path) -> tuple[str, Process]:
    port = free_port()
    url = f"redis://127.0.0.1:{port}"

    def answers() -> bool:
        try:
            with redis.Redis.from_url(url) as client:
                return bool(client.ping())
        except redis.RedisError:
            return False

    serve = [_program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
    return url, Process("redis", serve, folder, answers=answers, cwd=folder)
