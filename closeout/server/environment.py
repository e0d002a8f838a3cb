"""Getting Django ready from the environment, for the commands that need a database."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import urlsplit

import django
from django.core.management import call_command
from django.db import connection

from closeout.server.postgres.addresses import one_for_each_host

MIGRATION_LOCK = 0x636C6F73  # Any number, as long as every process uses the same one.
KEY_FILE = "secret-key"
LOG_LEVELS = ("INFO", "WARNING", "ERROR")
URLS = {
    "DATABASE_URL": ("postgresql://user@host/name", "postgres", "sqlite"),
    "REDIS_URL": ("redis://host:6379/0", "rediss"),
    "SMTP_URL": ("smtp+starttls://user:password@host", "smtp", "smtps"),
}


def _is_url(text: str, schemes: list[str]) -> bool:
    try:
        parts = urlsplit(text)
        parts.port  # noqa: B018 (it raises unless it is a number)
    except ValueError:
        return False
    if parts.scheme.startswith("redis") and not re.fullmatch(r"/?\d*", parts.path):
        return False
    by_socket = parts.scheme.startswith(("postgres", "sqlite"))
    return parts.scheme in schemes and bool(parts.hostname or (by_socket and parts.path[1:]))


def faults() -> list[str]:
    """What is wrong with the environment. No value is quoted, as it may hold a password."""
    found = [
        f"{name}: this should look like {example}, with any of /?#@ in a password %-encoded"
        for name, (example, *others) in URLS.items()
        if os.environ.get(name)
        and not all(
            _is_url(url, [urlsplit(example).scheme, *others])
            for url in one_for_each_host(os.environ[name]) or [""]
        )
    ]
    if log_level() not in LOG_LEVELS:
        found.append(f"CLOSEOUT_LOG_LEVEL: this is one of {', '.join(LOG_LEVELS)}")
    return found


def log_level() -> str:
    return (os.environ.get("CLOSEOUT_LOG_LEVEL") or "WARNING").upper()


def data_folder() -> Path:
    return Path(os.environ.get("CLOSEOUT_DATA") or "closeout-data").resolve()


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that is written whole or not at all, and that only its owner can read."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        with open(partial, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_private(path: Path, text: str) -> None:
    with private_file(path) as file:
        file.write(text.encode())


def choose_settings(*, demo: bool = False) -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = f"closeout.{'settings.demo' if demo else 'settings'}"


def prepare(*, demo: bool = False) -> None:
    """Set Django up, making the data folder and the secret key if need be.

    Child processes inherit what this puts in the environment.
    """
    choose_settings(demo=demo)
    if not (os.environ.get("DATABASE_URL") and os.environ.get("CLOSEOUT_SECRET_KEY")):
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    if not os.environ.get("CLOSEOUT_SECRET_KEY"):
        key = data_folder() / KEY_FILE
        if not key.exists():
            write_private(key, secrets.token_urlsafe(50))
        os.environ["CLOSEOUT_SECRET_KEY"] = key.read_text().strip()
    django.setup()


def migrate() -> None:
    """Bring the database up to date. On PostgreSQL, processes that start at once take turns."""
    if connection.vendor != "postgresql":
        call_command("migrate", verbosity=0)
        return
    with connection.cursor() as cursor:
        cursor.execute("SET lock_timeout = 0")  # Another's migration, or a backup, may take long.
        connection.connection.holds_session_lock = True
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            call_command("migrate", verbosity=0)
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])
            cursor.execute("RESET lock_timeout")
            connection.connection.holds_session_lock = False
