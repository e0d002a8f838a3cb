"""`closeout demo` and `closeout rehearse`."""

import gc
import json
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click
import httpx
from django.conf import settings

from closeout import cases
from closeout.cli.output import plain, print_table
from closeout.cli.result_tables import print_result
from closeout.cli.starting import clear_errors, listening, start
from closeout.errors import BadInput
from closeout.server import environment, processes
from journal import clock

USUAL_PORT = 8000
PATIENCE_SECONDS = 120


def _start(stack: ExitStack, data: Path | None, *, demo: bool) -> None:
    # The default for SIGTERM would skip the clean-up of the folder and the child processes.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    folder = data or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="closeout-")))
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    start(folder, demo=demo)
    from closeout.drills.drill_house import refuse_real_database

    refuse_real_database()
    environment.migrate()
    stack.enter_context(processes.own_celery())


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), help=f"By default {USUAL_PORT}, if free.")
@click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    help="Keep the drill here, to carry on later. By default it is thrown away.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the address and users as JSON.")
@clear_errors()
def demo(port: int | None, data: Path | None, as_json: bool) -> None:
    """Serve a drill in progress, on this machine only."""
    try:
        listener = listening("127.0.0.1", USUAL_PORT if port is None else port)
    except BadInput:
        if port is not None:
            raise
        listener = listening("127.0.0.1", 0)
    with ExitStack() as stack:
        click.echo("Setting up the drill. This takes some seconds.", err=True)
        gc.disable()  # Most of what the set-up makes is kept: collecting costs a sixth of its time.
        _start(stack, data, demo=True)
        from members.notices.mail import serving_at

        serving_at(url := processes.address(listener))
        users = _demo_users()
        gc.enable()

        def ready() -> None:
            if as_json:
                click.echo(json.dumps({"url": url, "users": users}))
                return
            rows = [(u["role"], u["member"] or "", u["username"], u["token"]) for u in users]
            print_table("Users", ["Role", "Firm", "Username", "API token"], rows)
            click.echo(f"Their password is {users[0]['password']}, but one click signs you in.\n")
            click.echo(f"The drill is running. Open {url} (Ctrl-C stops it).")

        try:
            processes.serve(listener, ready)
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)


def _demo_users() -> list[dict[str, Any]]:
    from closeout.drills.demo.house import Demo, create_demo
    from closeout.web.demo.pages import MANIFEST
    from members.tokens import working_token

    manifest = settings.DATA / MANIFEST
    known = Demo.model_validate_json(manifest.read_text()) if manifest.exists() else None
    if not known or not any(working_token(f"Bearer {user.token}") for user in known.users):
        known = create_demo(clock.now())
        environment.write_private(manifest, known.model_dump_json())
    return [user.model_dump() for user in known.users]


@click.command()
@click.argument("case_path", metavar="CASE", type=click.Path(path_type=Path))
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option(
    "--keep",
    type=click.Path(file_okay=False, path_type=Path),
    help="Leave the export and the journal in this folder.",
)
@clear_errors()
def rehearse(case_path: Path, as_json: bool, keep: Path | None) -> None:
    """Play a case file through a throw-away real server."""
    case = cases.read_case(case_path)
    cases.calculate(case, source=str(case_path))  # To refuse a bad file before anything starts.
    if keep:
        keep.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        _start(stack, None, demo=False)
        settings.REHEARSING = True
        from closeout.drills.rehearsal.records import keep_records
        from closeout.drills.rehearsal.script import Rehearsal

        rehearsal = Rehearsal(case, clock.now())
        url = stack.enter_context(processes.in_background())
        client = httpx.Client(base_url=f"{url}/api/v1/", trust_env=False, timeout=60)
        player = _Player(stack.enter_context(client))
        result = rehearsal.play(player.send, player.pause, lambda t: click.echo(plain(t), err=True))
        if keep:
            keep_records(keep, rehearsal.default_id)
    if as_json:
        click.echo(result.as_json())
    else:
        print_result(case, result, working=False)


class _Player:
    """Sends a rehearsal's requests, and gives up when it has waited too long for a step."""

    def __init__(self, client: httpx.Client) -> None:
        self.client, self.last_step = client, time.monotonic()

    def send(self, method: str, path: str, token: str, body: object) -> dict[str, Any]:
        headers = {"Authorization": f"Bearer {token}"}
        response = self.client.request(method, path, json=body, headers=headers)
        if not response.is_success:
            raise click.ClickException(plain(f"{method} {path} was refused: {response.text}"))
        if method != "GET":
            self.last_step = time.monotonic()
        return response.json() if response.content else {}

    def pause(self) -> None:
        if time.monotonic() - self.last_step > PATIENCE_SECONDS:
            raise click.ClickException("No window has closed. Can the worker reach REDIS_URL?")
        time.sleep(0.2)
