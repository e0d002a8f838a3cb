"""A consistent copy of a running database, and the way back, by each database's own tools."""

import os
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path

from django.db import connection
from psycopg.conninfo import make_conninfo

from journal.refusals import Refusal


def take(copy: Path) -> None:
    if connection.vendor == "postgresql":
        if misfit := _newer_than_the_server("pg_dump"):
            raise Refusal("misfit", f"The server could not restore this backup. {misfit}")
        _postgres("pg_dump", "--format=custom", f"--file={copy}")
    else:
        _sqlite(Path(connection.settings_dict["NAME"]), copy)


def put_back(copy: Path) -> None:
    """Restore a copy into a database that is empty: all of it, or nothing."""
    connection.close()
    if connection.vendor == "postgresql":
        try:
            _postgres("pg_restore", "--single-transaction", "--no-owner", "--no-acl", str(copy))
        except Refusal as refusal:
            if misfit := _newer_than_the_server("pg_restore"):
                raise Refusal("misfit", f"{refusal.message}. {misfit}") from None
            raise
    else:
        _sqlite(copy, Path(connection.settings_dict["NAME"]))


def _sqlite(source: Path, target: Path) -> None:
    """Copy a database by SQLite's own means: a copy of the file would miss its write-ahead log."""
    try:
        with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
            old.backup(new)
    except sqlite3.Error as error:
        raise Refusal("not_copied", f"SQLite could not copy the database: {error}") from None


def _require_installed(program: str) -> None:
    if not shutil.which(program):
        raise Refusal("no_client", f"{program} is not installed. It is in PostgreSQL's client.")


def _newer_than_the_server(program: str) -> str | None:
    """What to do about a client of a later major version, which says things the server rejects."""
    _require_installed(program)
    said = subprocess.run([program, "--version"], capture_output=True, text=True).stdout
    if not (found := re.search(r"\) (\d+)", said)):
        return f"{program} does not state its version."
    server = connection.get_database_version()[0]
    if int(found[1]) <= server:
        return None
    return (
        f"{program} is of PostgreSQL {found[1]}, and the server of {server}. Install the client "
        f"of {server}, and put its folder first on the PATH."
    )


def _postgres(program: str, *arguments: str) -> None:
    _require_installed(program)
    wanted = connection.get_connection_params()
    told = {name: value for name, value in wanted.items() if isinstance(value, str | int)}
    # Anyone on the machine can read a command line.
    secret = {"PGPASSWORD": str(told.pop("password"))} if "password" in told else {}
    done = subprocess.run(
        [program, "--no-password", f"--dbname={make_conninfo('', **told)}", *arguments],
        env=os.environ | secret,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        # Only the first line: the others may quote a row.
        cause = done.stderr.strip().partition("\n")[0]
        raise Refusal("not_copied", cause or f"{program} ended with {done.returncode}")
