"""The files that bidders get for one unit, and the ids by which they know its trades."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import starmap

from closeout.apps.portfolio.appraisal import positions_in, swaps_in
from closeout_core.bulk import quiet_gc
from closeout_core.compressed_files import CompressedFile, compress
from closeout_core.lots import Holding
from closeout_core.positions import bidder_files
from closeout_core.positions.bidder_files import Shown
from closeout_core.rulebook.case import Side
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.writers import anonymous, unit_contents
from closeout_core.swaps.writers.unit import DRILL, stem_of

SIDES: tuple[Side, ...] = ("A", "B")


def write_files(
    unit: Sequence[Holding],
    code: str,
    side: Side | None,
    what: Shown,
    *,
    drill: bool,
    day: date,
    holidays: Holidays | None,
) -> list[CompressedFile]:
    """One unit as its winner will hold it. With a `side`, its opposite is the other portfolio."""

    def contents(label: str, own: Sequence[Holding]) -> Iterator[tuple[str, bytes]]:
        if swaps := swaps_in(own):
            yield from unit_contents(swaps, label, drill=drill, trade_date=day, holidays=holidays)
        if positions := positions_in(own):
            stem, notice = stem_of(label, drill=drill), DRILL if drill else ""
            yield from bidder_files.position_contents(positions, stem, what, notice)

    files: list[CompressedFile] = []
    with quiet_gc():
        for each in SIDES if side else (None,):
            own = unit if each == side else [holding.opposite() for holding in unit]
            files += starmap(compress, contents(_label(code, each), own))
    return files


def _label(code: str, side: Side | None) -> str:
    return f"{code}-{side}" if side else code


def bidder_ids(
    unit: Sequence[Holding], code: str, side: Side | None, what: Shown, *, drill: bool
) -> list[tuple[int, str]]:
    """In the order of the files, the place of each of the unit's holdings and its id there."""
    stem, place = stem_of(_label(code, side), drill=drill), {id(h): n for n, h in enumerate(unit)}
    with quiet_gc():
        swaps = [(place[id(own)], bare.id) for own, bare in anonymous(swaps_in(unit), stem)]
    positions = bidder_files.anonymous(positions_in(unit), stem, what)
    return swaps + [(place[id(own)], name) for own, name in positions]
