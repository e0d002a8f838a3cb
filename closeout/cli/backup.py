"""`closeout backup` and `closeout restore`."""

import os
import secrets
import sys
from pathlib import Path
from typing import IO

import click

from closeout.cli.output import plain
from closeout.cli.starting import clear_errors, data_option, has_key, require_installation, start
from closeout.errors import BadInput
from closeout.server import environment
from journal import clock

KEEP_SAFE = (
    "It holds the bids of decided auctions and the members' figures: guard it as you do the "
    "database. It does not hold the secret key, without which no sealed bid can be read: keep a "
    "copy of that elsewhere."
)
UNDECIDED = (
    "{auction} was undecided, and closes at {closes}. Any bid after the backup is lost: "
    "read the runbook before you start the server or a worker."
)


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
@data_option
@clear_errors()
def backup(file: Path, data: Path | None) -> None:
    """Copy the database, while it runs, to a new FILE, or with - to standard output."""
    piped = str(file) == "-"
    if piped and sys.stdout.isatty():
        raise BadInput("a backup is not for a terminal. Give a file, or redirect the output.")
    if not piped and (file.exists() or not file.parent.is_dir()):
        raise BadInput(f"{file}: {'it exists already' if file.exists() else 'no such folder'}")
    require_installation(data)
    start(data)
    from closeout.server import backups

    if piped:
        backups.write(sys.stdout.buffer, clock.now())
    else:
        with environment.private_file(file) as opened:
            backups.write(opened, clock.now())
    click.echo(f"The backup is made. {KEEP_SAFE}", err=True)


@click.command()
@click.argument("file", type=click.File("rb"))
@click.option(
    "--new-key",
    is_flag=True,
    help="Go on under another secret key. Receipts get a new public key, and no authenticator "
    "app works until it is set up again. The bids of undecided auctions can never be read.",
)
@data_option
@clear_errors()
def restore(file: IO[bytes], new_key: bool, data: Path | None) -> None:
    """Put a backup into an empty database, and check its journal. FILE may be - for a pipe."""
    if not new_key and not has_key(data):
        # It is refused below. A key file made now would be mistaken for the right one later.
        os.environ["CLOSEOUT_SECRET_KEY"] = secrets.token_urlsafe()
    start(data)
    from auctions import lost_keys
    from auctions.models import Auction
    from closeout.server import backups
    from journal.times import timed
    from members.models import House

    manifest = backups.restore(file, getattr(file, "name", "-"), new_key=new_key)
    environment.migrate()
    house = House.objects.order_by("is_drill", "id").first()
    zone = house.zone if house else None
    made, entries = timed(manifest.made_at, zone), backups.checked_entries()
    click.echo(f"Restored as of {made}. The journal is unbroken. Entries: {entries:,}.")
    for auction in lost_keys.give_up(clock.now()):
        click.echo(plain(f"The bids in {auction} cannot be read. Cancel it."), err=True)
    for auction in Auction.objects.filter(state=Auction.State.ANNOUNCED):
        click.echo(
            plain(UNDECIDED.format(auction=auction, closes=timed(auction.closes_at, zone))),
            err=True,
        )
