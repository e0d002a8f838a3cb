"""The daily run: which day is due, starting it, and storing all of it in one transaction."""

from datetime import date, datetime
from decimal import Decimal

from django.db.models import Min

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import contracts, estates, margin
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.market import index_events, market_data
from closeout.apps.clearing.models import (
    AccountBook,
    CashInstruction,
    ClearedPosition,
    MarketData,
    Run,
    Statement,
)
from closeout.apps.clearing.novation import backloading_cycles
from closeout.apps.clearing.settlement import daily_sums, run_notices
from closeout_core.bulk import quiet_gc
from closeout_core.money import ZERO, to_minor
from closeout_core.values import Day, Faults, Frozen
from journal import entries, jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import Refusal
from journal.times import dated
from members.business_days import add_business_days
from members.models import OPERATOR, House, Role


class RunDay(Frozen):
    """The Business Day to settle."""

    day: Day


def day_due(house: House) -> date | None:
    """The next day to settle, or None if there is none. Days are settled in order, each once."""
    last = house.runs.last()
    if last and last.state != Run.State.DONE:
        return last.day
    positions = ClearedPosition.objects.filter(book__house=house, finished_on=None)
    payments = CashInstruction.objects.filter(
        book__house=house, day__gt=last.day if last else date.min
    )
    firsts = (positions.aggregate(day=Min("opened_on")), payments.aggregate(day=Min("day")))
    first: date | None = min((each["day"] for each in firsts if each["day"]), default=None)
    return max(first, add_business_days(last.day, 1)) if first and last else first


def start(by: Role, wanted: RunDay, now: datetime) -> Run:
    """Start the run of a day. Asking again gives the same run, or resumes one that failed."""
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        if run := house.runs.filter(day=wanted.day).exclude(state=Run.State.FAILED).first():
            return run
        if wanted.day != (due := day_due(house)):
            cause = (
                f"the next day to settle is {dated(due)}" if due else "there is nothing to settle"
            )
            raise Faults([("day", cause)])
        if wanted.day > hours.today(now):
            raise Faults([("day", "this day has not begun")])
        if (as_of := market_data.required(house).as_of) < wanted.day:
            message = f"The market data ends on {dated(as_of)}. Upload this day's first."
            raise Refusal("no_market", message)
        return _begin(house, wanted.day, by, now)


def close_day(house_id: str, now: datetime) -> None:
    """Start the run that is due, once its day has ended and its market data is there."""
    with change():
        house = locked(House(id=int(house_id)))
        day, data = day_due(house), market_data.latest(house)
        if day is None or data is None or data.as_of < day:
            return
        begun = house.runs.filter(day=day).exists()  # An operator has ended the day early.
        if not begun and now < (closes := hours.at(day, hours.CLOSES)):
            backloading_cycles.once("clearing.close", house.id, closes)
        elif not house.runs.filter(state=Run.State.RUNNING).exists():
            _begin(house, day, CLOCK, now)


def _begin(house: House, day: date, actor: object, now: datetime) -> Run:
    fresh = {"state": Run.State.RUNNING, "started_at": now, "ended_at": None, "faults": []}
    run, _ = house.runs.update_or_create(day=day, defaults=fresh)
    entries.write(house.id, None, now, actor, "run.started", day)
    jobs.schedule("clearing.run", run.id, now, Job.Queue.LONG)
    return run


def perform(run_id: str, now: datetime) -> None:
    """Work a started run out, and store all of it or record why it failed."""
    run = Run.objects.select_related("house").get(id=run_id)
    if run.state != Run.State.RUNNING:
        return
    house = run.house
    try:
        index_events.apply_due(house, run.day, now)
        prices = margin.prices_of(market_data.required(house))
        with quiet_gc():
            reader = contracts.Reader()
            sums, run.notes = daily_sums.work_out(house, run.day, prices.market, reader)
            margins = margin.of_all(house, prices, reader)
            del reader  # Before the collector wakes, and walks every trade.
    except ValueError as error:
        with change():
            faults = str(error).splitlines()
            running = house.runs.filter(id=run.id, state=Run.State.RUNNING)
            if running.update(state=Run.State.FAILED, ended_at=now, faults=faults):
                entries.write(house.id, None, now, CLOCK, "run.failed", run.day)
                run_notices.failed(run, now)
        return
    with change():
        locked(house)
        if locked(run).state != Run.State.RUNNING:
            return  # Another worker got there first, and nothing is paid twice.
        margin.adopt(prices.data, margins)
        _store(run, prices.data, sums, margins, now)


def _store(
    run: Run,
    data: MarketData,
    sums: dict[int, daily_sums.Sums],
    margins: dict[AccountBook, margin.Margined],
    now: datetime,
) -> None:
    house = run.house
    paying = set(CashInstruction.objects.filter(day=run.day).values_list("book", flat=True))
    for book in books().filter(house=house):
        own = sums.get(book.id)
        if own or book.id in paying:
            by_currency = margins[book].by_currency if book in margins else {}
            _settle(run, book, own or daily_sums.NOTHING, by_currency, now)
    run.state, run.market, run.ended_at = Run.State.DONE, data, now
    run.save()
    entries.write(house.id, None, now, CLOCK, "run.done", run.day, market=data.id, books=len(sums))
    run_notices.send(run, now)
    for estate in house.members.filter(estate_books__isnull=False).distinct():
        estates.schedule_update(estate, now)
    for handler in ("clearing.events", "clearing.net", "clearing.close"):
        jobs.schedule(handler, house.id, now, Job.Queue.LONG)


def _settle(
    run: Run, book: AccountBook, sums: daily_sums.Sums, margins: dict[str, Decimal], now: datetime
) -> None:
    for batch in contracts.batches(sums.finished):
        ended = ClearedPosition.objects.filter(id__in=batch)
        ended.update(finished_on=run.day)
        if ended.filter(closed_on=None).update(closed_on=run.day, closed_in=book.version + 1):
            book.version += 1
    book.unsettled = {day: own for day, own in book.unsettled.items() if day > run.day}
    call = max(book.requirement - book.collateral, ZERO) if book.member else ZERO
    book.call_due_at = (book.call_due_at or hours.next_time(now, hours.CALLS_DUE)) if call else None
    if book.member:
        book.settled = sums.settled
    book.save()
    Statement.objects.create(
        run=run,
        book=book,
        member=book.member,
        account=str(book),
        positions=sums.positions,
        values=sums.values,
        margins=margins,
        requirement=book.requirement,
        collateral=book.collateral,
        call=call,
        lines=sums.lines,
    )
    common = {"book": book, "member": book.member, "day": run.day, "run": run}
    CashInstruction.objects.bulk_create(
        CashInstruction(
            **common, kind=kind, currency=currency, minor=to_minor(total, currency), due_on=due
        )
        for (kind, currency, due), total in sorted(sums.cash.items())
        if total
    )
