"""The commands of a real installation: `init`, `serve` and `export`."""

import logging
import os
from pathlib import Path

import click
from django.conf import settings
from django.db import connection

from closeout.cli.starting import clear_errors, data_option, listening, require_database, start
from closeout.errors import BadInput
from closeout.server import environment, processes
from closeout.server.unsafe_settings import unsafe_database, unsafe_settings
from closeout_core.rulebook.case_file import write_case
from journal import clock


@click.command()
@click.option("--name", required=True, help="The clearing house's name.")
@click.option("--operator", required=True, help="The first operator's username.")
@click.option("--time-zone", default="Europe/Berlin", show_default=True)
@data_option
@clear_errors()
def init(name: str, operator: str, time_zone: str, data: Path | None) -> None:
    """Create the clearing house and its first operator."""
    start(data)
    environment.migrate()
    from django.contrib.auth.hashers import make_password

    from closeout.workflows.house_setup import found_house
    from members.house import HouseDetails
    from members.notices.welcome import new_password

    password, details = new_password(), HouseDetails(name=name, time_zone=time_zone)
    found_house(details, operator, make_password(password), clock.now(), is_drill=False)
    click.echo(f"Sign in as {operator}, and then change this password:", err=True)
    click.echo(password)


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True)
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@click.option(
    "--workers",
    default=1,
    show_default=True,
    type=click.IntRange(1, 64),
    help="How many web processes. More than one needs PostgreSQL and Redis.",
)
@click.option("--quiet", is_flag=True, help="Write only the log, and so no link to the set-up.")
@data_option
@clear_errors()
def serve(host: str, port: int, workers: int, quiet: bool, data: Path | None) -> None:
    """Serve a real installation, configured by environment."""
    shared = os.environ.get("DATABASE_URL", "").startswith("postgres") and os.getenv("REDIS_URL")
    if workers > 1 and not shared:
        raise BadInput("--workers: several processes need REDIS_URL and a PostgreSQL DATABASE_URL")
    start(data)
    if causes := unsafe_settings(host):
        raise BadInput("\n".join(causes))
    for cause in unsafe_database():  # No reason to stay down, in the middle of a default.
        logging.getLogger("closeout.cli.installation").error(cause)
    listener = listening(host, port)
    environment.migrate()
    from auctions.lost_keys import require_same_secret
    from closeout.web.membership.first_run import setup_path
    from members.models import House
    from members.notices.mail import serving_at

    require_same_secret()
    serving_at(processes.address(listener))
    founded = House.objects.filter(is_drill=False).exists()
    if settings.REDIS_URL and not quiet:
        click.echo("Windows are decided by `closeout worker` and `closeout beat`.", err=True)
    url = settings.PUBLIC_URL or processes.address(listener)
    said = (
        f"Closeout is at {url}" if founded else f"Set up your clearing house at {url}{setup_path()}"
    )
    processes.serve(listener, lambda: None if quiet else click.echo(said, err=True), workers)


@click.command()
@click.argument("default_id", metavar="ID", type=click.IntRange(1, 2**62))
@data_option
@clear_errors()
def export(default_id: int, data: Path | None) -> None:
    """Write a stored default as a case file."""
    require_database(data)
    start(data)
    from closeout.apps.fund.waterfall.live_case import case_of
    from closeout.workflows.house_scope import working_for
    from members.defaults.models import Default

    ready = Default._meta.db_table in connection.introspection.table_names()
    known = {default.id: default for default in Default.objects.all()} if ready else {}
    if default_id not in known:
        listed = "; ".join(f"{number}, {default}" for number, default in sorted(known.items()))
        raise BadInput(f"there is no default {default_id}. Stored: {listed or 'none'}")
    with working_for(known[default_id].house):
        click.echo(write_case(case_of(known[default_id])))
