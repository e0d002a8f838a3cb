"""A private PostgreSQL and a private Redis, on free loopback ports, for as long as a block runs."""

import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import redis

from chaos.clusters import Cluster, program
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


def missing_programs() -> list[str]:
    return [name for name in ("initdb", "postgres", "redis-server") if not program(name)]


def require_programs() -> None:
    if missing := missing_programs():
        raise Trouble(f"not installed: {', '.join(missing)}. Install PostgreSQL and Redis.")


@contextmanager
def private_servers(
    postgres_options: Sequence[str] = (), redis_options: Sequence[str] = ()
) -> Iterator[Instances]:
    """Run PostgreSQL and Redis for as long as the block does.

    The database is empty, and commits as durably as a real one.
    """
    require_programs()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="closeout-servers-")))
        postgres = Cluster("postgres", folder, folder)
        postgres.create()
        redis_url, broker = private_redis(folder)
        postgres.command += postgres_options
        broker.command += redis_options
        for process in (postgres, broker):
            stack.callback(process.stop)
            process.start()
            process.wait_until_it_answers()
        yield Instances(postgres.url, redis_url, postgres, broker)


def private_redis(folder: Path) -> tuple[str, Process]:
    port = free_port()
    url = f"redis://127.0.0.1:{port}"

    def answers() -> bool:
        try:
            with redis.Redis.from_url(url) as client:
                return bool(client.ping())
        except redis.RedisError:
            return False

    serve = [program("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
    return url, Process("redis", serve, folder, answers=answers, cwd=folder)
