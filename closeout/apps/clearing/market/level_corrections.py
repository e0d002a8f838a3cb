"""1.8.1 (2): the run that used a wrong level is done again, and the difference is paid."""

from collections import defaultdict
from typing import NamedTuple

from closeout.apps.clearing import hours
from closeout.apps.clearing.book.contracts import Reader
from closeout.apps.clearing.market.event_terms import IndexCorrection
from closeout.apps.clearing.models import CashInstruction, MarketData, Run
from closeout.apps.clearing.settlement import daily_sums
from closeout_core.money import to_minor
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.market import Market
from closeout_core.swaps.settlement import settles_on
from members.business_days import add_business_days
from members.models import House


class RedoneRun(NamedTuple):
    """A run's sums, worked out again with the corrected level."""

    run: Run
    sums: dict[int, daily_sums.Sums]
    holidays: Holidays


def redo(house: House, terms: IndexCorrection, market: Market) -> RedoneRun | None:
    first_used = hours.next_time(terms.displayed_at, hours.CLOSES).date()
    run = house.runs.filter(state=Run.State.DONE, day__gte=first_used).last()
    if run is None:
        return None
    return RedoneRun(run, daily_sums.work_out(house, run.day, market, Reader())[0], market.holidays)


def pay(redone: RedoneRun, data: MarketData, note: str) -> None:
    """Instruct the difference between a run and its sums as they were redone.

    With the next run. What was paid stays on record, and the marks are put right.
    """
    run, day = redone.run, add_business_days(redone.run.day, 1)
    owed: dict[int, dict[tuple[str, str], int]] = defaultdict(lambda: defaultdict(int))
    for paid in run.payments.all():
        owed[paid.book_id][paid.kind, paid.currency] -= paid.minor
    for statement in run.statements.filter(book__in=redone.sums).select_related("book"):
        book, sums = statement.book, redone.sums[statement.book_id]
        statement.lines, statement.values = sums.lines, sums.values
        statement.save(update_fields=["lines", "values"])
        if book.member_id:
            book.settled = sums.settled
            book.save(update_fields=["settled"])
        for (kind, currency, _), total in sums.cash.items():
            owed[book.id][kind, currency] += to_minor(total, currency)
        common = {"book": book, "member_id": book.member_id, "day": day, "run": run, "note": note}
        CashInstruction.objects.bulk_create(
            CashInstruction(
                **common,
                kind=kind,
                currency=ccy,
                minor=minor,
                due_on=settles_on(ccy, day, redone.holidays),
            )
            for (kind, ccy), minor in owed[book.id].items()
            if minor
        )
    run.market = data
    run.save(update_fields=["market"])
