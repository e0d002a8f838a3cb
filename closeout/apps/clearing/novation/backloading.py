"""The backloading cycles, and the preliminary report ahead of them."""

from collections import defaultdict
from datetime import date, datetime

from django.db.models import QuerySet

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import trade_wording
from closeout.apps.clearing.book.booking import Booking, StalePrices
from closeout.apps.clearing.book.plans import Plan
from closeout.apps.clearing.instructions import lifecycle, member_notices, processing
from closeout.apps.clearing.instructions.rejections import Rejected, Short
from closeout.apps.clearing.models import Instruction
from closeout.apps.clearing.models.instructions import OPEN
from closeout.apps.clearing.novation import backloading_cycles
from closeout_core.money import ZERO, written
from journal.locks import change
from members.models import House, Member
from members.notices import sending

AT_ONCE = 500  # Trades in one transaction, which bids must not wait long for.


def _due(house: House, by: datetime) -> QuerySet[Instruction]:
    return house.instructions.filter(state__in=OPEN, cycle_at__lte=by).select_related("house")


def _plans(house: House, by: datetime, day: date, now: datetime) -> list[Plan]:
    """The plans of the backloads that are due, in order of arrival. Any that fails is rejected."""
    plans = []
    for instruction in _due(house, by):
        try:
            plans.append(processing.plan_of(instruction, day))
        except Rejected as rejected:
            with processing.unchanged(house, instruction):
                lifecycle.stop(instruction, rejected.causes, now)
    return sorted(plans, key=lambda plan: plan.opens[0].record_id or 0)


def run_cycle(house_id: str, now: datetime) -> None:
    house = House.objects.get(id=house_id)
    while _due(house, now).exists():
        day = hours.booking_day(house, now)
        try:
            plans = _plans(house, now, day, now)
            for start in range(0, len(plans), AT_ONCE):
                _novate(house, plans[start : start + AT_ONCE], day, now)
        except StalePrices:
            continue


def _novate(house: House, plans: list[Plan], day: date, now: datetime) -> None:
    """Book them together if that is covered, as a portfolio offsets itself; else one by one."""
    try:
        processing.book(house, plans, day, now)
    except Rejected as rejected:
        if plans[1:]:
            for plan in plans:
                _novate(house, [plan], day, now)
            return
        instruction = plans[0].instruction
        with processing.unchanged(house, instruction):
            if isinstance(rejected, Short):
                lifecycle.hold_for_margin(instruction, rejected.causes, now)
                backloading_cycles.put_off(instruction, now)
            else:
                lifecycle.stop(instruction, rejected.causes, now)


def report(house_id: str, now: datetime) -> None:
    """Send the preliminary backloading report.

    2.1.5.3 (5): what the evening's cycle would need, while there is time to deliver it.
    """
    house = House.objects.get(id=house_id)
    cycle = hours.next_time(now, hours.EVENING_CYCLE)
    if not (plans := _plans(house, cycle, hours.booking_day(house, now), now)):
        return
    try:
        effects = Booking(house, plans).effects
    except Rejected:
        return  # The cycle will give each trade its own reason.
    lines: dict[Member, list[str]] = defaultdict(list)
    for effect in effects.values():
        book, needed = effect.book, effect.requirement
        assert book.member
        lines[book.member].append(
            f"{book}: {trade_wording.counted(len(effect.added))} to be backloaded. "
            f"It would then need {written(needed)} and holds {written(book.collateral)}. "
            f"Shortage: {written(max(needed - book.collateral, ZERO))}."
        )
        named = [
            f"{t.id}, {trade_wording.described(t)}"
            for t in effect.added[: member_notices.MOST_LINES]
        ]
        lines[book.member].append(member_notices.listed(named, len(effect.added)))
    texts = {member.code: "\n".join(own) for member, own in lines.items()}
    with change():
        title, link = "Preliminary backloading report", "/clearing/instructions/"
        sending.send(lines, "clearing", title, texts, link, now)
