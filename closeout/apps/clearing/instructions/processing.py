"""Takes an instruction as far as it can go: criteria, consents, margin, and then the book."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, timedelta

from closeout.apps.clearing import hours
from closeout.apps.clearing.book.booking import Booking, StalePrices
from closeout.apps.clearing.book.plans import Plan, Postponed
from closeout.apps.clearing.instructions import lifecycle, member_notices
from closeout.apps.clearing.instructions.lifecycle import State
from closeout.apps.clearing.instructions.rejections import Cause, Rejected, Short
from closeout.apps.clearing.models import Instruction
from closeout.apps.clearing.novation import backloading_cycles
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.registry import Registry
from members.models import House

Kind = Instruction.Kind
ACCEPTANCE_PERIOD = timedelta(minutes=10)  # 1.2.1 (2)
TRIES, PAUSE = 5, timedelta(seconds=2)
# These go over whole accounts, so a worker does them and no request waits.
SLOW = (Kind.PORTFOLIO, Kind.NETTING, Kind.COMPRESSION)
# What each kind of instruction does to the book on a day.
PLANS = Registry[Callable[[Instruction, date], Plan]]()


def plan_of(instruction: Instruction, day: date) -> Plan:
    """What an instruction would do on that day. Raises Rejected, with every cause."""
    return PLANS[instruction.kind](instruction, day)


def start(instruction: Instruction, now: datetime) -> Instruction:
    if instruction.kind not in SLOW:
        advance(str(instruction.id), now)
    instruction.refresh_from_db()
    return instruction


def advance(instruction_id: str, now: datetime) -> None:
    for _ in range(TRIES):
        instruction = Instruction.objects.select_related("house").get(id=instruction_id)
        if not instruction.is_open or instruction.not_before > now or instruction.cycle_at:
            return None
        try:
            return _attempt(instruction, now)
        except StalePrices:
            continue
        except Postponed:
            break
    with change():
        lifecycle.wake(instruction, now + PAUSE)
    return None


@contextmanager
def unchanged(house: House, *instructions: Instruction) -> Iterator[None]:
    """A change that holds the house. It raises StalePrices if any of these has changed."""
    with change():
        locked(house)
        stored = Instruction.objects.only("revision").in_bulk([each.id for each in instructions])
        if any(stored[each.id].revision != each.revision for each in instructions):
            raise StalePrices
        yield


def _attempt(instruction: Instruction, now: datetime) -> None:
    house, day = instruction.house, hours.booking_day(instruction.house, now)
    try:
        if instruction.deadline and instruction.deadline <= now:
            raise Rejected(*_lapsed(instruction))
        if _incomplete(instruction):
            return
        plan = plan_of(instruction, day)
        if instruction.parties.filter(consented_at=None).exists():
            _ask(instruction, now)
        elif instruction.kind == Kind.BACKLOAD:
            with unchanged(house, instruction):
                backloading_cycles.enter(instruction, now)
        else:
            book(house, [plan], day, now)
    except Rejected as refused:
        with unchanged(house, instruction):
            if isinstance(refused, Short):
                lifecycle.hold_for_margin(instruction, refused.causes, now)
                backloading_cycles.report_shortfalls(house.id, now)
            else:
                lifecycle.stop(instruction, refused.causes, now)


def book(house: House, plans: Sequence[Plan], day: date, now: datetime) -> None:
    """Price and book the plans, all or none. Raises Rejected, Short or StalePrices."""
    booking = Booking(house, plans)
    with unchanged(house, *(plan.instruction for plan in plans)):
        if hours.booking_day(house, now) != day:
            raise StalePrices
        record(booking, day, now)


def record(booking: Booking, day: date, now: datetime) -> None:
    """Store a priced booking and tell its parties, inside a change that holds the house."""
    booking.commit(day, now)
    backloading_cycles.once("clearing.close", booking.house.id, hours.at(day, hours.CLOSES))
    for plan in booking.plans:
        lifecycle.save(plan.instruction, state=State.ACCEPTED, reasons=[], ended_at=now, day=day)
        counts = {"closed": len(plan.closes), "opened": len(plan.opens)}
        lifecycle.log(plan.instruction, CLOCK, now, "accepted", day=day, **counts)
    changed = {n: each.book for n, each in booking.effects.items()}
    member_notices.booked(booking.plans, changed, now)
    lifecycle.retry_pending(booking.house, now, [book.member_id for book in changed.values()])


def _incomplete(instruction: Instruction) -> int:
    """How many trades of its package are still to come."""
    size: int = instruction.payload.get("size", 0)
    return size - instruction.records.count() if size else 0


def _ask(instruction: Instruction, now: datetime) -> None:
    if instruction.payload.get("asked"):
        return
    with unchanged(instruction.house, instruction):
        if instruction.brings_trades:
            lifecycle.save(instruction, deadline=now + ACCEPTANCE_PERIOD)
            lifecycle.wake(instruction, now + ACCEPTANCE_PERIOD)
        payload = instruction.payload | {"asked": True}
        lifecycle.save(instruction, state=State.WAITING, payload=payload)
        member_notices.consent_needed(instruction, now)


def _lapsed(instruction: Instruction) -> list[Cause]:
    if missing := _incomplete(instruction):
        message = f"{missing} of the package's trades had not come by the end of the day"
        return [Cause(clause="1.2.3(1)(k)", message=message)]
    if instruction.state == State.PENDING:
        message = "the margin was not delivered in time"
        return [
            Cause(clause="1.2.6(2)", message=message),
            *map(Cause.model_validate, instruction.reasons),
        ]
    clause, limit = _limit(instruction)
    late = [
        Cause(clause=clause, message=f"{member.code} did not accept {limit}", member=member.code)
        for member in member_notices.members_of(instruction, only_awaited=True)
    ]
    return late or [Cause(clause="1.2.6(2)", message="it was not completed in time")]


def _limit(instruction: Instruction) -> tuple[str, str]:
    if instruction.brings_trades:
        return "1.2.1(2)", "within the Acceptance Period of ten minutes"
    return ("2.5.2(1)" if instruction.kind == Kind.COMPRESSION else "1.2.6(2)"), "in time"
