"""Taking values and margins for positions from the clearing house's own systems."""

from collections.abc import Iterator
from datetime import datetime
from itertools import chain
from typing import Annotated

from pydantic import Field, model_validator

from closeout.apps.portfolio import book, house_marks, valuations
from closeout.apps.portfolio.appraisal import positions_in
from closeout.apps.portfolio.models import Batch
from closeout_core.positions.cells import Provenance
from closeout_core.positions.marks import Held, MarkImport, marks_in, read_marks
from closeout_core.tables import Cell, Table, write_csv
from closeout_core.tables.numbers import Stored
from closeout_core.values import Amount, Code, Faults, Frozen, Moment, Name, Size
from journal.locks import change, locked
from journal.refusals import Refusal
from journal.times import timed
from members.defaults.models import Default
from members.house import group_named
from members.models import HOUSE, OPERATOR, Role
from members.uploads import Upload

MOST_FAULTS = 100
Source = Annotated[Name, Field(min_length=1, description="The system that the figures come from.")]


class PositionFigures(Frozen):
    """The figures of one position or, with no id, of all positions in one instrument."""

    id: Name = ""
    instrument: Name = ""
    quantity: Amount | None = Field(None, description="That they are for. By default, all held.")
    value: Amount
    margin: Size | None = None
    dv01: Amount | None = None


class NewMarks(Frozen):
    """Values and margins for a group's positions, as files or as rows."""

    group: Code
    source: Source
    valued_at: Moment = Field(description="The time that the figures are for.")
    files: tuple[Upload, ...] = ()
    rows: tuple[PositionFigures, ...] = ()

    @model_validator(mode="after")
    def _one_way(self) -> "NewMarks":
        if bool(self.files) == bool(self.rows):
            raise ValueError("give either files or rows")
        return self


class MarksTaken(Frozen):
    """How many positions have new figures, and what else the sender should know."""

    positions: int
    unvalued: int = Field(description="Positions of the group that still have no value.")
    notes: list[str]


def provenance(source: str, valued_at: datetime, now: datetime) -> Provenance:
    if valued_at > now:
        raise Faults([("valued_at", "this time has not come yet")])
    return Provenance(source, valued_at)


def _rests_on(default: Default, group: str) -> tuple[list[int], int | None]:
    """A group's batches of positions, and its latest figures."""
    batches = book.batches_in(default, group).filter(kind=Batch.Kind.POSITIONS)
    return list(batches.values_list("id", flat=True)), house_marks.latest_marks(default, group)


def load_marks(by: Role, default: Default, given: NewMarks, now: datetime) -> MarksTaken:
    """Replace the figures of the positions that are named. With any fault, none is replaced."""
    by.require(OPERATOR)
    book.require_relevant(default, given.group)
    rests_on = _rests_on(default, given.group)
    contents = house_marks.contents(*rests_on)
    held = Held(positions_in(each for own in contents.values() for each in own))
    if not held.by_id:
        raise Faults([("group", f"the book of {given.group} has no positions to give figures to")])
    found = _read(given, held, provenance(given.source, given.valued_at, now))
    notes = _compared(found, held, given.valued_at)
    marked = house_marks.unpack_marks(rests_on[1])
    for batch, own in contents.items():
        new = {each.id: found.marks[each.id] for each in own if each.id in found.marks}
        marked[batch.origin] = marked.get(batch.origin, {}) | new
    blob = house_marks.pack_marks(marked)
    with change():
        default = locked(default)
        if _rests_on(default, given.group) != rests_on:
            raise Refusal(
                "out_of_date", "The book or its figures changed just now. Send them again."
            )
        group = group_named(default.house, given.group, "group")
        row = default.house_marks.create(group=group, loaded_at=now, blob=blob)
        told = given.model_dump(mode="json", include={"group", "source", "valued_at"})
        default.log(now, by, "marks.loaded", row.id, count=len(found.marks), **told)
        valuations.revalue(default, given.group, now)
    unvalued = sum(not each.mark and name not in found.marks for name, each in held.by_id.items())
    return MarksTaken(positions=len(found.marks), unvalued=unvalued, notes=notes)


def _read(given: NewMarks, held: Held, source: Provenance) -> MarkImport:
    if given.files:
        found = read_marks([(file.name, file.content) for file in given.files], held, source)
    else:
        rows: list[list[str]] = [
            [x if isinstance(x, str) else "" if x is None else Stored(f"{x:f}") for _, x in row]
            for row in given.rows
        ]
        table = Table(
            "rows", list(PositionFigures.model_fields), 0, [], rows, range(1, len(rows) + 1)
        )
        found = marks_in(table, held, source)
    causes = list(map(str, found.faults[:MOST_FAULTS]))
    causes += [f"and {len(found.faults) - MOST_FAULTS:,} more"] * (len(found.faults) > MOST_FAULTS)
    if not causes and not found.marks:
        causes = [f"no row gives a value to a position in the book of {given.group}"]
    if causes:
        raise Faults([("files" if given.files else "rows", cause) for cause in causes])
    return found


def _compared(found: MarkImport, held: Held, valued_at: datetime) -> list[str]:
    """Refuse figures that are older than those in use, and note what the new ones leave out."""
    earlier = {name: mark for name in found.marks if (mark := held.by_id[name].mark)}
    if later := [name for name, mark in earlier.items() if mark.at > valued_at]:
        cause = (
            f"{book.listed(later)}: the figures in use are later, of {timed(earlier[later[0]].at)}"
        )
        raise Faults([("valued_at", cause)])
    notes = list(found.notes)
    if found.unknown:
        notes.append(f"Not in the book, and so left out: {book.listed(found.unknown)}")
    had = (name for name, mark in earlier.items() if mark.margin is not None)
    if lost := [name for name in had if found.marks[name].margin is None]:
        notes.append(f"The new figures give no margin, so these now have none: {book.listed(lost)}")
    return notes


def marks_template(role: Role, default: Default, group: str) -> bytes:
    """The positions of a group, or of all, as a table to fill in with figures and send back."""
    role.require(*HOUSE)
    if group:
        book.require_relevant(default, group)
    rows = (
        row
        for each in ([group] if group else default.opening.relevant)
        for row in _rows(default, each)
    )
    header = "account", "id", "instrument", "quantity", "currency", "value", "margin", "dv01"
    return write_csv(header, rows)


def _rows(default: Default, group: str) -> Iterator[tuple[Cell, ...]]:
    contents = house_marks.contents(*_rests_on(default, group))
    account = {each.id: batch.account_code for batch, own in contents.items() for each in own}
    for each in Held(positions_in(chain.from_iterable(contents.values()))).by_id.values():
        mark = each.figures
        figures = (mark.value, mark.margin, mark.dv01) if mark else (None, None, None)
        yield account[each.id], each.id, each.instrument, each.quantity, each.currency, *figures
