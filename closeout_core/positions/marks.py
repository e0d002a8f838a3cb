"""The clearing house's values and margins for positions that are in the book, as a table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from closeout_core.positions.cells import (
    COMMON,
    FIGURES,
    Columns,
    Provenance,
    Row,
    has_columns,
    label,
)
from closeout_core.positions.position import Mark, Position
from closeout_core.tables import FileFault, FileFaults, Table, read_table, shown
from closeout_core.tables.archives import opened
from closeout_core.tables.table import Rows

EXPECTED = "the columns id and value, or instrument, quantity and value"


@dataclass(slots=True)
class MarkImport:
    """The figures that some files give, by position, with their faults and notes."""

    marks: dict[str, Mark] = field(default_factory=dict)
    unknown: list[str] = field(default_factory=list)  # Ids and instruments that are not held.
    faults: list[FileFault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Held:
    """The positions that can be given figures. One that lies in several lots counts as one."""

    def __init__(self, positions: Iterable[Position]) -> None:
        self.by_id: dict[str, Position] = {}
        for each in positions:
            earlier = self.by_id.get(each.id)
            more = earlier.quantity if earlier else 0
            self.by_id[each.id] = each._replace(quantity=each.quantity + more)
        self.by_instrument: dict[str, list[Position]] = defaultdict(list)
        for each in self.by_id.values():
            self.by_instrument[each.instrument].append(each)


def read_marks(
    files: Iterable[tuple[str, bytes]], held: Held, provenance: Provenance
) -> MarkImport:
    """The figures in (name, content) pairs. Bad input never raises.

    A row with an id is for that position. One with only an instrument is for all positions in it.
    """
    found = MarkImport()
    for name, data in opened(files, found.faults):
        try:
            table = read_table(name, data, is_header=_is_header, expected=EXPECTED)
            _read(table, held, provenance, found)
        except FileFaults as error:
            found.faults += error.faults
    return found


def marks_in(table: Table, held: Held, provenance: Provenance) -> MarkImport:
    """The same for a table that did not come from a file."""
    _read(table, held, provenance, found := MarkImport())
    return found


def _is_header(rows: Rows, at: int) -> bool:
    layouts = (("id",), ("instrument", "quantity"))
    return any(has_columns(rows[at], COMMON, "value", *names) for names in layouts)


def _read(table: Table, held: Held, provenance: Provenance, found: MarkImport) -> None:
    columns, faults = Columns(table, COMMON, (*FIGURES, "quantity")), list(table.faults)
    for row in columns.rows():
        name, instrument = row.text("id"), row.get("instrument", label) or ""
        quantity = (row.get if name else row.need)("quantity", columns.numbers("").amount)
        if name:
            meant = [held.by_id[name]] if name in held.by_id else []
        else:
            meant = held.by_instrument.get(instrument, [])
        if not name and not row.text("instrument"):
            row.refuse("", "has neither an id nor an instrument")
        elif not meant:
            found.unknown.append(name or instrument)
        elif _fits(row, meant, instrument, quantity):
            mark = row.mark(quantity or meant[0].quantity, meant[0].currency, provenance)
            if twice := [each.id for each in meant if mark and each.id in found.marks]:
                row.refuse("", f"{shown(twice[0])} has its figures from an earlier row")
            elif mark:
                found.marks |= {each.id: mark for each in meant}
        faults += row.faults
    found.faults += sorted(faults, key=lambda fault: fault.row)
    found.notes += table.notes


def _fits(row: Row, meant: Sequence[Position], instrument: str, quantity: Decimal | None) -> bool:
    """Whether the row describes the positions that it names. If not, it is refused."""
    first = meant[0]
    if instrument not in ("", first.instrument):
        row.refuse("instrument", f"{shown(first.id)} is a position in {shown(first.instrument)}")
    if len(currencies := sorted({each.currency for each in meant})) > 1:
        row.refuse("instrument", f"it is held in {' and '.join(currencies)}, so give each id")
    elif row.text("currency").upper() not in ("", first.currency):
        row.refuse("currency", f"{shown(first.id)} is in {first.currency}")
    if quantity == 0:
        row.refuse("quantity", "figures for a quantity of 0 say nothing")
    elif quantity and row.text("id") and (quantity < 0) != (first.quantity < 0):
        row.refuse("quantity", f"{shown(first.id)} is on the other side: {first.quantity:,f}")
    return not row.faults
