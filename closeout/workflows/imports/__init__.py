"""Members' data from CSV or XLSX: a template, a preview, and then all of it or nothing."""

from datetime import datetime

from django.db import transaction

from closeout.workflows.imports.kinds import KINDS, Kind
from closeout.workflows.imports.rows import read_rows
from closeout_core.tables import FileFaults, Sheet, write_csv, write_xlsx
from closeout_core.values import Faults, Frozen
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.models import HOUSE, OPERATOR, Import, Role
from members.uploads import Upload

MOST_SHOWN = 200


class ImportPreview(Frozen):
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


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise NotFound("kind of import")
    return KINDS[name]


def template(role: Role, name: str, extension: str) -> bytes:
    """It holds today's data, so that it can be edited and brought back."""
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
        return preview(by, stored.id, now)


def _stored(by: Role, import_id: int) -> Import:
    by.require(OPERATOR)
    stored = by.house.imports.filter(id=import_id).first()
    if stored is None:
        raise NotFound("import")
    return stored


def preview(by: Role, import_id: int, now: datetime) -> ImportPreview:
    """It is really applied and then undone, so the preview cannot differ from the deed."""
    stored = _stored(by, import_id)
    kind = KINDS[stored.kind]

    def as_text() -> list[tuple[str, ...]]:
        rows = kind.current(by.house)
        return [tuple("" if cell is None else str(cell) for cell in row) for row in rows]

    with change():
        before = as_text()
        notes = [] if stored.applied_at else _apply(by, stored, now)
        after = as_text()
        transaction.set_rollback(True)
    added, removed = sorted(set(after) - set(before)), sorted(set(before) - set(after))
    return ImportPreview(
        id=stored.id,
        kind=stored.kind,
        name=stored.name,
        columns=list(kind.columns),
        added=[list(row) for row in added[:MOST_SHOWN]],
        removed=[list(row) for row in removed[:MOST_SHOWN]],
        added_count=len(added),
        removed_count=len(removed),
        notes=notes,
        applied=stored.applied_at is not None,
    )


def apply(by: Role, import_id: int, now: datetime) -> None:
    with change():
        locked(by.house)
        stored = _stored(by, import_id)
        if stored.applied_at:
            raise Refusal("already_applied", "This file has been imported already.")
        _apply(by, stored, now)
        stored.applied_at = now
        stored.save(update_fields=["applied_at"])
        by.log(now, "import.applied", stored.id, kind=stored.kind, file=stored.name)


def _apply(by: Role, stored: Import, now: datetime) -> list[str]:
    kind = KINDS[stored.kind]
    try:
        rows, notes = read_rows(
            by.house, stored.name, bytes(stored.content), kind.columns, kind.key
        )
    except FileFaults as refused:
        raise Faults([("", str(fault)) for fault in refused.faults[:MOST_SHOWN]]) from None
    kind.apply(by, rows, now)
    return notes
