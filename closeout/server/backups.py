"""A backup is a ZIP file of the database and a manifest. The secret key is not in it."""

import shutil
import tempfile
import zipfile
import zlib
from datetime import datetime
from pathlib import Path
from typing import IO, Literal

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.utils.crypto import salted_hmac
from pydantic import AwareDatetime, ValidationError

from closeout.server import snapshots
from closeout_core.proof.journals import START, entry_hash
from closeout_core.values import Frozen
from journal import chain
from journal.models import Entry
from journal.refusals import Refusal

MANIFEST, DATABASE = "manifest.json", "database"


class Manifest(Frozen):
    """When a backup was made, and which database, migrations and secret key it fits."""

    format: Literal["closeout-backup/1"] = "closeout-backup/1"
    made_at: AwareDatetime
    database: str
    key_check: str
    migrations: list[tuple[str, str]]


def _key_check() -> str:
    return salted_hmac("backup", "", algorithm="sha256").hexdigest()


def write(file: IO[bytes], now: datetime) -> None:
    applied = sorted(MigrationRecorder(connection).applied_migrations())
    if not applied:
        raise Refusal("empty", "The database is empty, so there is nothing to back up.")
    manifest = Manifest(
        made_at=now, database=connection.display_name, key_check=_key_check(), migrations=applied
    )
    with tempfile.TemporaryDirectory() as folder:
        snapshots.take(copy := Path(folder, DATABASE))
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(MANIFEST, manifest.model_dump_json())
            archive.write(copy, DATABASE)


def restore(file: IO[bytes], name: str, *, new_key: bool) -> Manifest:
    if connection.introspection.table_names():
        message = "The database is not empty. A restore never overwrites: give it a new one."
        raise Refusal("not_empty", message)
    with tempfile.TemporaryDirectory() as folder:
        with Path(folder, "whole").open("w+b") as whole:  # A pipe cannot be read from its end.
            shutil.copyfileobj(file, whole)
            try:
                with zipfile.ZipFile(whole) as archive:
                    manifest = Manifest.model_validate_json(archive.read(MANIFEST))
                    copy = Path(archive.extract(DATABASE, folder))
            except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValidationError):
                cause = "this is not a Closeout backup, or it is damaged or cut off"
                raise Refusal("damaged", f"{name}: {cause}") from None
        if misfit := _misfit(manifest, new_key):
            raise Refusal("misfit", f"{name}: {misfit}")
        snapshots.put_back(copy)
    return manifest


def _misfit(manifest: Manifest, new_key: bool) -> str | None:
    if manifest.database != connection.display_name:
        return f"this is a backup of {manifest.database}, not of {connection.display_name}"
    if unknown := set(manifest.migrations) - set(MigrationLoader(None).graph.nodes):
        return f"another version of Closeout made it, with the migration {'.'.join(min(unknown))}"
    if manifest.key_check != _key_check() and not new_key:
        return (
            "it was made under another secret key. Set CLOSEOUT_SECRET_KEY to that one, or put its "
            "secret-key file in the data folder. If the key is lost, see --new-key."
        )
    return None


def checked_entries() -> int:
    """How many entries the journals have. It refuses if a chain is broken."""
    tips: dict[int, str] = {}
    count = 0
    for entry in Entry.objects.order_by("house_id", "seq").iterator():
        follows = entry.previous == tips.get(entry.house_id, START)
        if not follows or entry.hash != entry_hash(chain.as_line(entry)):
            place = f"entry {entry.seq} of house {entry.house_id}"
            raise Refusal("broken", f"Restored, but the journal breaks at {place}. Do not use it.")
        tips[entry.house_id], count = entry.hash, count + 1
    return count
