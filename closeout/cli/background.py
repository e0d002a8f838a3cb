"""`closeout worker` and `closeout beat`, and `closeout health`, which asks after them."""

import os
import sys
import threading

import click
import httpx

from closeout.cli.starting import check_environment, clear_errors, start
from closeout.errors import BadInput
from closeout.server import environment, pulse

with_parent_option = click.option("--with-parent", is_flag=True, hidden=True)


def _require_redis() -> None:
    if not os.environ.get("REDIS_URL"):
        raise BadInput("REDIS_URL is not set. Without Redis, `closeout serve` runs its own jobs.")


def _start(with_parent: bool) -> None:
    _require_redis()
    if with_parent:
        # Not through sys.stdin, whose lock a forked child would inherit while it is held.
        threading.Thread(target=lambda: (os.read(0, 1), os._exit(0)), daemon=True).start()
    start(None, reach_database=False)  # It may come back later, and they wait for it.


@click.command()
@click.option(
    "--queue",
    "queues",
    multiple=True,
    default=pulse.QUEUES,
    type=click.Choice(pulse.QUEUES),
    help="By default all, each in a process of its own. Deadlines are prompt, valuations long.",
)
@with_parent_option
@clear_errors()
def worker(queues: tuple[str, ...], with_parent: bool) -> None:
    """Run a Celery worker."""
    _start(with_parent)
    from closeout.server.workers import work

    work(list(dict.fromkeys(queues)))


@click.command()
@with_parent_option
@clear_errors()
def beat(with_parent: bool) -> None:
    """Run Celery beat, which has the workers look for due jobs."""
    _start(with_parent)
    from closeout.server.workers import run_celery

    run_celery("beat")


def _is_ready(port: int) -> bool:
    try:
        return httpx.get(f"http://127.0.0.1:{port}/readyz", trust_env=False).is_success
    except httpx.TransportError:
        return False


@click.command()
@click.argument("parts", nargs=-1, required=True, type=click.Choice(("web", *pulse.PARTS)))
@click.option("--port", default=8000, show_default=True, type=click.IntRange(1, 65535))
def health(parts: tuple[str, ...], port: int) -> None:
    """Exit with 1 unless these parts are working on this machine."""
    found = {"web": _is_ready(port)} if "web" in parts else {}
    if background := [part for part in parts if part != "web"]:
        _require_redis()
        check_environment()
        environment.choose_settings()
        found |= pulse.take(background, here=True)
    for part, up in found.items():
        click.echo(f"{part}: {'up' if up else 'down'}")
    sys.exit(0 if all(found.values()) else 1)
