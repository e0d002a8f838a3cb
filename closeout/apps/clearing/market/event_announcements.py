"""Announcing an index event to the members, and calling one off."""

from datetime import datetime, timedelta

from closeout.apps.clearing import access, hours
from closeout.apps.clearing.market import index_events, market_data
from closeout.apps.clearing.market.event_terms import (
    EVENT,
    AnyEvent,
    IndexConversion,
    IndexCorrection,
    is_immediate,
)
from closeout.apps.clearing.models import IndexEvent, Run
from closeout_core.swaps import events
from closeout_core.values import Day, Faults, Frozen
from journal import jobs
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import NotFound, Refusal
from journal.times import dated, timed
from members.business_days import add_business_days, is_business_day
from members.models import OPERATOR, House, Role
from members.notices import sending

CONVERSION_NOTICE = 15  # Business Days, by 1.8.4 (1).


class IndexEventView(Frozen):
    """An index event that has been announced, and where it stands."""

    id: int
    text: str
    effective_on: Day
    announced_at: datetime
    state: IndexEvent.State
    faults: list[str]


def announce(by: Role, terms: AnyEvent, now: datetime) -> IndexEvent:
    by.require(OPERATOR)
    _check_time(by.house, terms, now)
    try:
        index_events.market_after(market_data.required(by.house).market(), terms)
    except ValueError as error:
        raise Faults([("", str(error))]) from None
    stored = terms.model_dump(mode="json")
    with change():
        house = locked(by.house)
        standing = house.index_events.filter(state=IndexEvent.State.ANNOUNCED)
        if any(event.terms == stored for event in standing):
            raise Refusal("already_announced", "This has been announced already.")
        event = house.index_events.create(
            terms=stored, effective_on=terms.day, announced_at=now, announced_by=by
        )
        by.log(now, "index_event.announced", event.id, **stored)
        _tell(house, "Index event", f"{terms.words()}.", now)
        jobs.schedule("clearing.events", house.id, now, Job.Queue.LONG)
    return event


def _check_time(house: House, terms: AnyEvent, now: datetime) -> None:
    today = hours.today(now)
    if is_immediate(terms):
        if terms.day > today:
            raise Faults([("day", "this day has not begun")])
        if isinstance(terms, IndexCorrection):
            _check_correction(house, terms, now)
        return
    earliest = hours.booking_day(house, now)
    if isinstance(terms, IndexConversion) and not _is_postponed(house, terms):
        earliest = add_business_days(today, CONVERSION_NOTICE)
    if terms.day < earliest or not is_business_day(terms.day):
        cause = f"this must be a Business Day, and {dated(earliest)} at the earliest"
        raise Faults([("day", cause)])


def _is_postponed(house: House, terms: IndexConversion) -> bool:
    """Whether the same conversion was announced for an earlier day, and called off: 1.8.4 (1)."""
    called_off = house.index_events.filter(
        state=IndexEvent.State.CANCELLED, effective_on__lt=terms.day
    )
    earlier = (EVENT.validate_python(event.terms) for event in called_off)
    return any(each.model_copy(update={"day": terms.day}) == terms for each in earlier)


def _check_correction(house: House, terms: IndexCorrection, now: datetime) -> None:
    if not terms.displayed_at <= terms.corrected_at <= now:
        raise Faults([("corrected_at", "this lies between the first display and now")])
    first_used = hours.next_time(terms.displayed_at, hours.CLOSES).date()
    period = timedelta(minutes=terms.period_minutes)
    if terms.corrected_at > (
        last := events.correction_deadline(terms.displayed_at, first_used, period)
    ):
        until = timed(last, house.zone)
        raise Refusal("too_late", f"By 1.8.1 (1), a correction counted only until {until}.")
    if house.runs.filter(day__gte=first_used).exclude(state=Run.State.FAILED).count() > 1:
        raise Refusal("too_late", "More than one run has used this level. Only the last is redone.")


def call_off(by: Role, event_id: int, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        house = locked(by.house)
        if (event := house.index_events.filter(id=event_id).first()) is None:
            raise NotFound("index event")
        if event.state != IndexEvent.State.ANNOUNCED:
            raise Refusal("ended", f"It is {event.state} already.")
        event.state = IndexEvent.State.CANCELLED
        event.save(update_fields=["state"])
        by.log(now, "index_event.cancelled", event.id)
        text = f"This will not take place: {EVENT.validate_python(event.terms).words()}."
        _tell(house, "Index event called off", text, now)


def _tell(house: House, subject: str, text: str, now: datetime) -> None:
    members = house.members.filter(books__isnull=False).distinct()
    sending.send(members, "clearing", subject, text, "/clearing/index-events/", now)


def event_view(event: IndexEvent, role: Role) -> IndexEventView:
    return IndexEventView(
        **{name: getattr(event, name) for name in ("id", "effective_on", "announced_at", "state")},
        text=EVENT.validate_python(event.terms).words(),
        faults=event.faults if role.for_house else [],  # They may name other firms' trades.
    )


def event_views(role: Role) -> list[IndexEventView]:
    role.require(*access.READERS)
    return [event_view(event, role) for event in role.house.index_events.order_by("-id")]
