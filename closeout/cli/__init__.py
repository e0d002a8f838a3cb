"""The `closeout` command."""

import io
import sys
from importlib import import_module
from typing import Any

import click

from closeout.errors import BadInput

# Each command loads only its own module, so that `calculate` starts without Django or NumPy.
COMMANDS = {
    "demo": "drills",
    "rehearse": "drills",
    "init": "installation",
    "serve": "installation",
    "worker": "background",
    "beat": "background",
    "health": "background",
    "backup": "backup",
    "restore": "backup",
    "verify": "verify",
    "keys": "keys",
    "reset-sign-in": "keys",
    "export": "installation",
    "calculate": "calculate",
    "schema": "calculate",
    "rules": "rules",
    "trades": "trades",
}


class Commands(click.Group):
    """The commands, each imported when it is asked for. Bad input exits with 2."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"closeout.cli.{COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BadInput as error:
            from closeout.cli.output import plain

            click.echo(f"Error: {plain(error)}", err=True)
            ctx.exit(2)


@click.group(cls=Commands)
@click.version_option(package_name="closeout")
def main() -> None:
    """Default management auctions and the loss waterfall for clearing houses."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # For a terminal that lacks a letter.
