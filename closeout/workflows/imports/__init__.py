"""Members' data from CSV or XLSX: a template, a preview, and then all of it or nothing."""

from datetime import datetime

from django.db import transaction

from closeout.workflows.imports import versions
from closeout.workflows.imports.kinds import KINDS, ImportTable
from closeout.workflows.imports.rows import ImportRow, read_rows
from closeout_core.tables import FileFaults, Sheet, write_csv, write_xlsx
from closeout_core.values import Faults, Frozen
from journal.edits import ChangedMeanwhile
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.models import HOUSE, OPERATOR, Import, Role
from members.uploads import Upload

MOST_SHOWN = 200


class ImportPreview(Frozen):
    """What an import would add and remove, and whether it has been applied."""

    id: int
    kind: str
    name: str
    columns: list[str]
    added: list[list[str]]
    removed: list[list[str]]
    added_count: int
    removed_count: int
    notes: list[str]
    applied: bool


class Previewed(Frozen):
    """An import, with what its author was shown. Without that, the whole file is applied."""

    id: int
    made_from: versions.Version | None = None


def kind_named(name: str) -> ImportTable:
    if name not in KINDS:
        raise NotFound("kind of import")
    return KINDS[name]


def template(role: Role, name: str, extension: str) -> bytes:
    """The file to fill in. It holds today's data, so that it can be edited and brought back."""
    role.require(*HOUSE)
    kind = kind_named(name)
    header, rows = list(kind.columns), list(kind.current(role.house))
    if extension not in ("csv", "xlsx"):
        raise NotFound("kind of file")
    return (
        write_csv(header, rows) if extension == "csv" else write_xlsx([Sheet(name, header, rows)])
    )


def upload(by: Role, name: str, file: Upload, now: datetime) -> ImportPreview:
    by.require(OPERATOR)
    kind_named(name)
    with change():
        stored = by.house.imports.create(kind=name, name=file.name, content=file.content)
        by.log(now, "import.previewed", stored.id, kind=name, file=file.name)
        shown, previewed = try_out(by, Previewed(id=stored.id), now)
        stored.made_from = previewed.made_from
        stored.save(update_fields=["made_from"])
    return shown


def _stored(by: Role, import_id: int) -> Import:
    by.require(OPERATOR)
    stored = by.house.imports.filter(id=import_id).first()
    if stored is None:
        raise NotFound("import")
    return stored


def as_uploaded(by: Role, import_id: int) -> Previewed:
    return Previewed(id=import_id, made_from=_stored(by, import_id).made_from or None)


def try_out(by: Role, given: Previewed, now: datetime) -> tuple[ImportPreview, Previewed]:
    """Preview an import.

    It is really applied and then undone, so the preview cannot differ from the deed.
    """
    stored = _stored(by, given.id)
    with change():
        house = locked(by.house)
        rows, notes = ([], []) if stored.applied_at else _read(by, stored)
        before = versions.table(house, stored.kind)
        found = versions.digests(house, stored.kind, before)
        kept = versions.left_alone(earlier := given.made_from or {})
        _apply(by, stored, rows, kept, now)
        after = versions.table(house, stored.kind)
        made = versions.digests(house, stored.kind, after)
        transaction.set_rollback(True)
    if rows and (moved := sorted(code for code in kept if found.get(code, "") != earlier[code][0])):
        notes.append(
            f"The rows of {', '.join(moved)} have changed since the file was uploaded. "
            "The file did not change them, so they stay as they are today."
        )
    added, removed = sorted(set(after) - set(before)), sorted(set(before) - set(after))
    version = {code: (found.get(code, ""), made.get(code, "")) for code in map(_member_of, rows)}
    return ImportPreview(
        id=stored.id,
        kind=stored.kind,
        name=stored.name,
        columns=list(KINDS[stored.kind].columns),
        added=[list(row) for row in added[:MOST_SHOWN]],
        removed=[list(row) for row in removed[:MOST_SHOWN]],
        added_count=len(added),
        removed_count=len(removed),
        notes=notes,
        applied=stored.applied_at is not None,
    ), Previewed(id=stored.id, made_from=version)


def apply(
    by: Role, import_id: int, now: datetime, made_from: versions.Version | None = None
) -> None:
    with change():
        house, stored = locked(by.house), _stored(by, import_id)
        if stored.applied_at:
            raise Refusal("already_applied", "This file has been imported already.")
        if made_from:
            today = versions.digests(house, stored.kind, versions.table(house, stored.kind))
            if clashes := versions.clashes(made_from, today):
                whose = f"The rows of {', '.join(clashes)}"
                raise ChangedMeanwhile(
                    [f"{whose}, which this file changes, were changed meanwhile"]
                )
        _apply(by, stored, _read(by, stored)[0], versions.left_alone(made_from or {}), now)
        stored.applied_at = now
        stored.save(update_fields=["applied_at"])
        by.log(now, "import.applied", stored.id, kind=stored.kind, file=stored.name)


def _read(by: Role, stored: Import) -> tuple[list[ImportRow], list[str]]:
    kind = KINDS[stored.kind]
    try:
        return read_rows(by.house, stored.name, bytes(stored.content), kind.columns, kind.key)
    except FileFaults as refused:
        raise Faults([("", str(fault)) for fault in refused.faults[:MOST_SHOWN]]) from None


def _apply(by: Role, stored: Import, rows: list[ImportRow], kept: set[str], now: datetime) -> None:
    KINDS[stored.kind].apply(by, [row for row in rows if _member_of(row) not in kept], now)


def _member_of(row: ImportRow) -> str:
    member = row.cells["member"]
    return member if isinstance(member, str) else str(member.code)
