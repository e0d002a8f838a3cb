"""From the batches that a split replaces to their parts, each of which lies in one lot."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from closeout.apps.portfolio import book, house_marks
from closeout.apps.portfolio.appraisal import positions_in
from closeout.apps.portfolio.models import Batch
from closeout_core.lots import Holding
from closeout_core.lots.rules import Heading
from closeout_core.lots.units import divided, too_small
from closeout_core.positions import Position
from closeout_core.positions.marks import Held
from closeout_core.swaps.trade_columns import pack_parts
from closeout_core.values import Faults

REMAINDER = Heading(10**6, "The contracts that do not divide into units")
Contents = dict[Batch, list[Holding]]
Sourced = Sequence[tuple[Batch, Holding]]  # Each holding with a batch that it is from.


class Piece(NamedTuple):
    """What one lot gets of one batch, with its value as a row stores it."""

    batch: Batch
    holdings: list[Holding]
    lot: str
    value: str


def joined(batch_ids: list[int], marks_id: int | None) -> Sourced:
    """What these batches hold. Parts of one batch, and of one position, are whole again."""
    by_origin: dict[int, tuple[Batch, list[Holding]]] = {}
    for batch, own in house_marks.contents(batch_ids, marks_id).items():
        by_origin.setdefault(batch.origin, (batch, []))[1].extend(own)
    held: list[tuple[Batch, Holding]] = []
    for batch, own in by_origin.values():
        whole = (
            Held(positions_in(own)).by_id.values() if batch.kind == batch.Kind.POSITIONS else own
        )
        held += [(batch, each) for each in whole]
    if unvalued := [each.id for _, each in held if isinstance(each, Position) and not each.mark]:
        raise Faults(
            [("", f"{book.listed(unvalued)}: give a value first, so that each lot has one")]
        )
    return held


def in_units(held: Sourced, found: Sequence[Heading], units: int) -> dict[Heading, Contents]:
    """The lots in order, each with what divides into its units, and then the remainder lot."""
    cut: dict[Heading, Contents] = defaultdict(lambda: defaultdict(list))
    for (batch, each), heading in zip(held, found, strict=True):
        whole, rest = divided(each, units) if isinstance(each, Position) else (each, None)
        if whole:
            cut[heading][batch].append(whole)
        if rest:
            cut[REMAINDER][batch].append(rest)
    if empty := sorted(set(found) - cut.keys()):
        where = f' in "{empty[0].about}"' if len(set(found)) > 1 else ""
        raise Faults([("units", f"no position{where} is large enough for {units:,} units")])
    if units > 1 and (small := too_small((each for _, each in held), units)):
        raise Faults([("units", f"{book.listed(small)}: the notional is too small for so many")])
    return dict(sorted(cut.items()))


def packed(pieces: Sequence[Piece], held: Sourced) -> list[Batch]:
    """The pieces as unsaved batches. Swaps of one batch are picked from it as it is stored."""
    place = {id(each): number for number, (_, each) in enumerate(held)}
    by_batch: dict[Batch, list[Piece]] = defaultdict(list)
    for piece in pieces:
        by_batch[piece.batch].append(piece)
    parts = []
    for batch, own in by_batch.items():
        empty = [batch.empty_part(lot=piece.lot, value=piece.value) for piece in own]
        if batch.kind == Batch.Kind.SWAPS and batch.count == sum(len(p.holdings) for p in own):
            first = min(place[id(piece.holdings[0])] for piece in own)
            places = [[place[id(each)] - first for each in piece.holdings] for piece in own]
            for part, picked, blob in zip(
                empty, places, pack_parts(batch.blob, places), strict=True
            ):
                part.count, part.blob = len(picked), blob
        else:
            for part, piece in zip(empty, own, strict=True):
                part.holding(piece.holdings)
        parts += empty
    return parts
