"""Storing a trade's terms, and reading a hundred thousand of them back in a second or two."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from django.db.models import QuerySet

from closeout.apps.clearing.book.position_numbers import name_of
from closeout.apps.clearing.models import ClearedPosition, Contract, Shape
from closeout_core.bulk import quiet_gc
from closeout_core.swaps import storage
from closeout_core.swaps.trade import Floating, Leg, Terms, Trade

BATCH = 900  # Ids in one query.
_day, _figure = lru_cache(maxsize=50_000)(date.fromisoformat), lru_cache(maxsize=50_000)(Decimal)
_SOME_DAY, _NOTHING = date(2000, 1, 1), Decimal(0)


class Packed(NamedTuple):
    """A trade as it is stored: a shape that many share, and its own dates and figures as text."""

    shape: Trade
    figures: str
    currency: str


class Held(NamedTuple):
    """A position with its trade, which is seen from the holder's side and named after it."""

    id: int
    book_id: int
    contract_id: int
    opposite: bool
    reference: str
    record_id: int | None
    closed_on: date | None
    trade: Trade


def pack(trade: Trade) -> tuple[Packed, bool]:
    """A trade's stored form, which both sides share, and whether this side is its opposite."""
    opposite = not trade.legs[0].pay
    trade = trade.opposite() if opposite else trade
    figures = [f"{g.effective} {g.termination} {g.notional} {g.rate}" for g in trade.legs]
    blank = tuple(
        leg._replace(effective=_SOME_DAY, termination=_SOME_DAY, notional=_NOTHING, rate=_NOTHING)
        for leg in trade.legs
    )
    shape = trade._replace(id="", place="", trade_date=None, legs=blank)
    return Packed(shape, " ".join([str(trade.trade_date), *figures]), trade.currency), opposite


def store(terms: Iterable[Packed]) -> dict[Packed, int]:
    """Store these terms, and give the id of a new contract for each."""
    distinct = list(dict.fromkeys(terms))
    stored = {shape: storage.trade_to_json(shape) for shape in {each.shape for each in distinct}}
    digests = {s: hashlib.sha256(json.dumps(j).encode()).hexdigest() for s, j in stored.items()}
    new = (Shape(digest=digests[shape], trade=plain) for shape, plain in stored.items())
    Shape.objects.bulk_create(new, ignore_conflicts=True)
    shapes = Shape.objects.only("digest").in_bulk(digests.values(), field_name="digest")
    rows = Contract.objects.bulk_create(
        Contract(shape_id=shapes[digests[shape]].id, figures=figures, currency=currency)
        for shape, figures, currency in distinct
    )
    return {each: row.id for each, row in zip(distinct, rows, strict=True)}


def batches(ids: Sequence[int]) -> Iterable[Sequence[int]]:
    return (ids[start : start + BATCH] for start in range(0, len(ids), BATCH))


class Reader:
    """Reads positions with their trades, and remembers them for work that reads them again."""

    def __init__(self) -> None:
        self._shapes: dict[tuple[int, bool], Trade] = {}
        self._held: dict[int, Trade] = {}
        self._conventions: dict[tuple[Terms, Floating | None], tuple[Terms, Floating | None]] = {}

    def held(self, positions: QuerySet[ClearedPosition]) -> list[Held]:
        columns = (*Held._fields[:-1], "contract__shape_id", "contract__figures")
        with quiet_gc():
            rows = list(positions.values_list(*columns))
            self._read_shapes({row[-2] for row in rows if (row[-2], True) not in self._shapes})
            return [Held._make((*row[:-2], self._trade(row[0], row[3], *row[-2:]))) for row in rows]

    def trades(self, positions: QuerySet[ClearedPosition]) -> list[Trade]:
        if self._held:
            ids = list(positions.values_list("id", flat=True))
            if self._held.keys() >= set(ids):
                return [self._held[position] for position in ids]
        return [each.trade for each in self.held(positions)]

    def _read_shapes(self, ids: set[int]) -> None:
        for batch in batches(list(ids)):
            for shape_id, stored in Shape.objects.filter(id__in=batch).values_list("id", "trade"):
                shape = storage.trade_from_json(stored)
                shape = shape._replace(legs=tuple(map(self._sharing, shape.legs)))
                self._shapes[shape_id, False] = shape
                self._shapes[shape_id, True] = shape.opposite()

    def _sharing(self, leg: Leg) -> Leg:
        """The leg with equal conventions as one object, which makes schedules quicker."""
        terms, floating = self._conventions.setdefault(own := (leg.terms, leg.floating), own)
        return leg._replace(terms=terms, floating=floating)

    def _trade(self, position_id: int, opposite: bool, shape_id: int, figures: str) -> Trade:
        if trade := self._held.get(position_id):
            return trade
        shape, (agreed, *rest) = self._shapes[shape_id, opposite], figures.split()
        legs = tuple([_filled(leg, *rest[4 * n : 4 * n + 4]) for n, leg in enumerate(shape.legs)])
        trade_date = None if agreed == "None" else _day(agreed)
        trade = shape._replace(id=name_of(position_id), legs=legs, trade_date=trade_date)
        self._held[position_id] = trade
        return trade


def _filled(leg: Leg, effective: str, termination: str, notional: str, rate: str) -> Leg:
    # By position, as `_replace` would take most of the time of reading a book.
    dates, amounts = (_day(effective), _day(termination)), (_figure(notional), _figure(rate))
    return Leg._make((leg.pay, leg.currency, *dates, leg.terms, *amounts, *leg[7:]))


def held(positions: QuerySet[ClearedPosition]) -> list[Held]:
    return Reader().held(positions)
