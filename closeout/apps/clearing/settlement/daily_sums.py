"""A day's sums for every book. Nothing here writes, so a run that dies can simply start again."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from closeout.apps.clearing.book.contracts import Held, Reader
from closeout.apps.clearing.models import CashInstruction, ClearedPosition, Instruction
from closeout.apps.clearing.settlement.statement_lines import StatementLine, last_marks, pack_lines
from closeout_core.bulk import quiet_gc
from closeout_core.swaps.market import Market
from closeout_core.swaps.settlement import Mark, Settled, moved_payments, settle
from members.models import House

Key = tuple[str, str, date]  # A payment's kind, currency and due date.


class Sums(NamedTuple):
    """One book's part of a run: its lines, values and cash, and the positions that are finished."""

    lines: bytes
    positions: int
    values: dict[str, Decimal]
    settled: dict[str, Decimal]
    cash: dict[Key, Decimal]
    finished: list[int]


NOTHING = Sums(pack_lines(()), 0, {}, {}, {}, [])


def _negated(mark: Mark) -> Mark:
    return Mark(mark.day, -mark.value, -mark.held_back, -mark.discounted, mark.owed_after)


def work_out(
    house: House, day: date, market: Market, reader: Reader
) -> tuple[dict[int, Sums], list[str]]:
    """The day's sums by book, and notes on what was assumed. Raises PricingFaults."""
    due = ClearedPosition.objects.filter(
        Q(finished_on=None) | Q(finished_on__gte=day), book__house=house, opened_on__lte=day
    )
    with quiet_gc():
        positions = reader.held(due)
        marks: dict[int, Mark] = {}
        for book_id in {each.book_id for each in positions}:
            marks |= last_marks(book_id, before=day)
        distinct, places = _distinct(positions, marks, day)
        closing = [n for n, each in enumerate(distinct) if _ends(each, day)]
        previous = [marks.get(each.id) for each in distinct]
        settlement = settle([each.trade for each in distinct], market, day, previous, closing)
        rows = _with_moved_payments(house, day, market, settlement.rows, previous)
        by_book: dict[int, list[tuple[StatementLine, Settled]]] = defaultdict(list)
        waiting = _waiting(due, marks) if not all(row.terms.open for row in rows) else set()
        for each, place in zip(positions, places, strict=True):
            row = rows[place]
            if not row.terms.open and each.id in waiting:
                continue
            mirrored = each.opposite != distinct[place].opposite
            by_book[each.book_id].append((_line(each, row, mirrored), row))
        return {book_id: _sums(rows) for book_id, rows in by_book.items()}, settlement.notes


def _waiting(due: QuerySet[ClearedPosition], marks: dict[int, Mark]) -> set[int]:
    """The positions that replace others and have not been in a run.

    Over their currency's holiday, the old ones are still owed.
    """
    kinds = Instruction.Kind
    own = due.exclude(opened_by__kind__in=(kinds.NOVATION, kinds.BACKLOAD, kinds.ALLOCATION))
    return set(own.values_list("id", flat=True)) - marks.keys()


def _with_moved_payments(
    house: House, day: date, market: Market, rows: list[Settled], previous: list[Mark | None]
) -> list[Settled]:
    last = house.runs.filter(day__lt=day, market__isnull=False).last()
    if last is None or last.market is None:
        return rows
    paid_until = {place: mark.owed_after for place, mark in enumerate(previous) if mark}
    earlier, rows = last.market.market().holidays, rows.copy()
    moved = moved_payments([row.trade for row in rows], paid_until, market, earlier, day)
    for place, payments in moved.items():
        rows[place] = rows[place]._replace(payments=(*rows[place].payments, *payments))
    return rows


def _ends(held: Held, day: date) -> bool:
    return held.closed_on is not None and held.closed_on <= day


def _distinct(
    positions: list[Held], marks: dict[int, Mark], day: date
) -> tuple[list[Held], list[int]]:
    """The positions to price, and each position's place among them.

    The two sides of a trade mirror each other, so only one of them is priced.
    """
    seen: dict[tuple[int, bool, Mark | None], int] = {}
    distinct, places = list[Held](), []
    for each in positions:
        mark = marks.get(each.id)
        key = each.contract_id, _ends(each, day), _negated(mark) if mark and each.opposite else mark
        places.append(place := seen.setdefault(key, len(distinct)))
        if place == len(distinct):
            distinct.append(each)
    return distinct, places


def _line(held: Held, row: Settled, mirrored: bool) -> StatementLine:
    currency = held.trade.currency
    if not mirrored:
        return StatementLine(
            held.id, currency, row.mark, row.variation, row.price_alignment, row.payments
        )
    payments = tuple([due._replace(amount=-due.amount) for due in row.payments])
    amounts = -row.variation, -row.price_alignment
    return StatementLine(held.id, currency, _negated(row.mark), *amounts, payments)


def _sums(rows: list[tuple[StatementLine, Settled]]) -> Sums:
    values, settled = defaultdict[str, Decimal](Decimal), defaultdict[str, Decimal](Decimal)
    cash: dict[Key, Decimal] = defaultdict(Decimal)
    variation, alignment = (
        CashInstruction.Kind.VARIATION.value,
        CashInstruction.Kind.ALIGNMENT.value,
    )
    for line, row in rows:
        currency = line.currency
        values[currency] += line.mark.value
        settled[currency] += line.mark.settled
        if settles_on := row.terms.settles_on:
            cash[variation, currency, settles_on] += line.variation
            cash[alignment, currency, settles_on] += line.price_alignment
        for due in line.payments:
            cash[due.kind, due.currency, due.payable_on] += due.amount
    finished = [line.position for line, row in rows if row.finished]
    totals = (dict(sorted(own.items())) for own in (values, settled))
    lines = pack_lines(line for line, _ in rows)
    return Sums(lines, len(rows) - len(finished), next(totals), next(totals), cash, finished)
