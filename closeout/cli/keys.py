"""`closeout keys`."""

from pathlib import Path

import click
from django.utils import timezone

from closeout import environment
from closeout.cli.installation import clear_errors, data_option, start


@click.command()
@click.option(
    "--rotate", is_flag=True, help="First change to a new key, which the old one vouches for."
)
@data_option
@clear_errors()
def keys(rotate: bool, data: Path | None) -> None:
    """Print the public key that signs receipts and journals."""
    start(data)
    environment.migrate()
    from journal import entries
    from journal import keys as signing
    from journal.locks import change
    from members.models import House

    if rotate:
        with change():
            key = signing.rotate(now := timezone.now())
            for house in House.objects.all():
                entries.write(house.id, None, now, "(shell)", "key.rotated", house.id, key=key)
    click.echo(signing.public_key().key)
