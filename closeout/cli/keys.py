"""`closeout keys` and `closeout reset-sign-in`, for whoever runs the server."""

from pathlib import Path

import click
from django.conf import settings

from closeout.cli.output import plain
from closeout.cli.starting import clear_errors, data_option, require_installation, start
from closeout.server import environment
from journal import clock


@click.command()
@click.option(
    "--rotate", is_flag=True, help="First change to a new key, which the old one vouches for."
)
@click.option(
    "--give-up-sealed-bids",
    "give_up",
    is_flag=True,
    help="After the secret key is lost: accept that the bids of undecided auctions are lost too.",
)
@data_option
@clear_errors()
def keys(rotate: bool, give_up: bool, data: Path | None) -> None:
    """Print the public key that signs receipts and journals."""
    require_installation(data)
    start(data)
    environment.migrate()
    from auctions import lost_keys
    from journal import entries
    from journal import keys as signing
    from journal.locks import change
    from members.models import House

    for auction in lost_keys.give_up(clock.now()) if give_up else ():
        click.echo(plain(f"{auction} can now only be cancelled, and announced anew."), err=True)
    if rotate:
        with change():
            key = signing.rotate(now := clock.now())
            for house in House.objects.all():
                entries.write(house.id, None, now, entries.SHELL, "key.rotated", house.id, key=key)
    click.echo(signing.public_key().key)


@click.command("reset-sign-in")
@click.argument("username")
@data_option
@clear_errors()
def reset_sign_in(username: str, data: Path | None) -> None:
    """Void an operator's password and authenticator, and print a link for choosing new ones."""
    require_installation(data)
    start(data)
    environment.migrate()
    from members.notices.welcome import let_operator_back_in

    click.echo(settings.PUBLIC_URL + let_operator_back_in(username, clock.now()))
