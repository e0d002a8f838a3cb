"""Getting Django ready from the environment, for the commands that need a database."""

import os
import secrets
from pathlib import Path

import django
from django.core.management import call_command
from django.db import connection

MIGRATION_LOCK = 0x636C6F73  # Any number, as long as every process uses the same one.


def data_folder() -> Path:
    return Path(os.environ.get("CLOSEOUT_DATA") or "closeout-data").resolve()


def write_private(path: Path, text: str) -> None:
    """Whole or not at all, and readable by its owner alone."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    with os.fdopen(os.open(partial, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


def prepare(*, demo: bool = False) -> None:
    """Child processes inherit what this puts in the environment."""
    os.environ["DJANGO_SETTINGS_MODULE"] = f"closeout.{'demo_settings' if demo else 'settings'}"
    if not (os.environ.get("DATABASE_URL") and os.environ.get("CLOSEOUT_SECRET_KEY")):
        data_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
    if not os.environ.get("CLOSEOUT_SECRET_KEY"):
        key = data_folder() / "secret-key"
        if not key.exists():
            write_private(key, secrets.token_urlsafe(50))
        os.environ["CLOSEOUT_SECRET_KEY"] = key.read_text()
    django.setup()


def migrate() -> None:
    """Several web processes may start at once; on PostgreSQL they take turns."""
    if connection.vendor != "postgresql":
        call_command("migrate", verbosity=0)
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [MIGRATION_LOCK])
        try:
            call_command("migrate", verbosity=0)
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [MIGRATION_LOCK])
