"""The margin reports during the day: 2.1.4.4 of the Clearing Conditions, in circular 114/17."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from closeout.apps.clearing import hours
from closeout.apps.clearing.book.booking import Booking, StalePrices
from closeout.apps.clearing.book.plans import Plan, Postponed, books
from closeout.apps.clearing.instructions import processing
from closeout.apps.clearing.instructions.rejections import Rejected
from closeout.apps.clearing.models import Instruction
from closeout_core.money import written
from journal import entries
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.times import dated
from members.models import House, Member
from members.notices import sending


def report(house_id: str, now: datetime) -> None:
    """Send the margin report that is due.

    Each account that is short, or would be after all the changes that wait for its margin.
    """
    house = House.objects.get(id=house_id)
    if not (due := _last_due(now)):
        return
    plans = list(_pending(house, hours.booking_day(house, now)))
    needs = _requirements(house, plans)
    lines: dict[Member, list[str]] = defaultdict(list)
    for book in books().filter(house=house, member__isnull=False):
        assert book.member
        if (needed := needs.get(book.id, book.requirement)) > book.collateral:
            lines[book.member].append(
                f"{book} needs {written(needed)} and holds {written(book.collateral)}. "
                f"Shortfall: {written(needed - book.collateral)}."
            )
            own = (plan.instruction for plan in plans if book.id in plan.book_ids)
            lines[book.member] += [f"This counts {instruction}." for instruction in own]
    title = "Margin Call Report"
    title = title if due.time() in hours.MARGIN_REPORTS else f"Preliminary {title}"
    local = due.astimezone(house.zone)
    title, subject = f"{title} of {dated(local)}, {local:%H:%M}", due.isoformat()
    with change():
        locked(house)
        # Its job may run twice, and several that are overdue run together.
        told = house.members.filter(notices__subject=title).values_list("id", flat=True)
        texts = {m: "\n".join(own) for m, own in lines.items() if m.id not in told}
        by_code = {member.code: text for member, text in texts.items()}
        sending.send(texts, "margin_report", title, by_code, "/clearing/", now)
        if texts:
            entries.write(house.id, None, now, CLOCK, "margin.reported", subject, to=list(by_code))


def _last_due(now: datetime) -> datetime | None:
    """The time of the day's latest report; None after the close, when the run makes the calls."""
    day = hours.today(now)
    times = (hours.at(day, each) for each in (*hours.PRELIMINARY_REPORTS, *hours.MARGIN_REPORTS))
    return max((when for when in times if when <= now < hours.at(day, hours.CLOSES)), default=None)


def _pending(house: House, day: date) -> Iterator[Plan]:
    """The plans of the instructions that wait for margin.

    Backloads have reports of their own. Of two changes to one trade, only the first can pass.
    """
    closed: set[int] = set()
    for instruction in house.instructions.filter(state=Instruction.State.PENDING, cycle_at=None):
        with suppress(Rejected, Postponed):
            plan = processing.plan_of(instruction, day)
            if closed.isdisjoint(own := {each.id for each in plan.closes}):
                closed |= own
                yield plan


def _requirements(house: House, plans: list[Plan]) -> dict[int, Decimal]:
    """By book, what it would need after these plans.

    Where they cannot be priced just now, each account is reported as it stands.
    """
    try:
        effects = Booking(house, plans).effects if plans else {}
    except (Rejected, StalePrices):
        plans.clear()
        return {}
    return {book_id: effect.requirement for book_id, effect in effects.items()}
