"""What the commands that need a database share: getting ready, and refusing clearly."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import click
from django.db import DatabaseError, connection
from pydantic import ValidationError

from closeout.errors import BadInput
from closeout.server import environment, processes
from closeout_core.values import Faults
from journal.refusals import Refusal

data_option = click.option(
    "--data",
    type=click.Path(file_okay=False, path_type=Path),
    help="The folder of the embedded database.",
)


@contextmanager
def clear_errors() -> Iterator[None]:
    """Turn faults, refusals and errors of the database or the system into BadInput."""
    try:
        yield
    except ValidationError as error:
        raise BadInput(Faults.of(error)) from None
    except (Faults, Refusal) as error:
        raise BadInput(error) from None
    except DatabaseError as error:
        raise BadInput(f"the database cannot be used: {str(error).splitlines()[0]}") from None
    except OSError as error:
        raise BadInput(f"{error.filename or 'error'}: {error.strerror}") from None


def check_environment() -> None:
    if faults := environment.faults():
        raise BadInput("\n".join(faults))


def start(data: Path | None, *, demo: bool = False, reach_database: bool = True) -> None:
    """Check the environment, set Django up, and by default see that the database answers."""
    if data:
        os.environ["CLOSEOUT_DATA"] = str(data.resolve())
    check_environment()
    environment.prepare(demo=demo)
    # The pool would keep trying for a long time, and then hide the cause.
    if reach_database and connection.vendor == "postgresql":
        with connection.wrap_database_errors:
            connection.Database.connect(**connection.get_connection_params()).close()  # type: ignore[attr-defined]


def require_database(data: Path | None) -> None:
    folder = data or environment.data_folder()
    if not os.environ.get("DATABASE_URL") and not (folder / "closeout.sqlite3").exists():
        raise BadInput(f"{folder}: no database here. Give --data, or set DATABASE_URL.")


def has_key(data: Path | None) -> bool:
    stored = (data or environment.data_folder()) / environment.KEY_FILE
    return bool(os.environ.get("CLOSEOUT_SECRET_KEY")) or stored.exists()


def require_installation(data: Path | None) -> None:
    """Refuse to go on with a new database or a new key, which would give a wrong answer."""
    require_database(data)
    if not has_key(data):
        raise BadInput("CLOSEOUT_SECRET_KEY is not set, and the data folder has no secret-key.")


def listening(host: str, port: int) -> socket.socket:
    try:
        return processes.listen(host, port)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise BadInput(f"cannot listen on {host}:{port}: {cause}. Try another --port.") from None
