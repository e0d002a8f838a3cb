"""The Capped Periods of a house, and what each allows."""

from datetime import date, datetime

from closeout.apps.fund.models import CappedPeriod, Termination
from closeout_core.rulebook import periods
from closeout_core.rulebook.house.rules import built_in
from closeout_core.rulebook.periods import Span
from closeout_core.values import Frozen
from members.defaults.models import Default
from members.models import House, Member


class PeriodView(Frozen):
    """A Capped Period's days, and whether it still runs."""

    first_day: date
    last_day: date
    ended_early: bool
    running: bool


def span_of(period: CappedPeriod) -> Span:
    first = min(terminations := period.terminations.all(), key=lambda each: each.day)
    # A house that has adopted nothing need not read the default for its rules.
    rules = first.default.rules if period.house.adopted_rules else built_in(first.day)
    span = periods.capped_period([each.day for each in terminations], rules)
    return span._replace(last=period.ended_on) if period.ended_on else span


def periods_of(house: House) -> list[CappedPeriod]:
    return list(house.capped_periods.prefetch_related("terminations"))


def period_of(default: Default) -> CappedPeriod:
    return (
        CappedPeriod.objects.select_related("house")
        .prefetch_related("terminations")
        .get(terminations__default=default)
    )


def period_view(period: CappedPeriod, today: date) -> PeriodView:
    first, last = span_of(period)
    early = period.ended_on is not None
    return PeriodView(
        first_day=first, last_day=last, ended_early=early, running=not early and today <= last
    )


def counted_from(house: House, terminated: date, now: datetime) -> date:
    """The day from which a default's Capped Period is counted.

    A drill may replay an old case, whose period would be over before it began.
    """
    return max(terminated, house.day_at(now)) if house.is_drill else terminated


def period_for(house: House, day: date) -> CappedPeriod | None:
    """The period that a default on this day would join, even if it is declared late."""
    own = periods.capped_period([day], house.rules_on(day))
    for period in periods_of(house):
        span = span_of(period)
        if not period.ended_on and day <= span.last and span.first <= own.last:
            return period
    return None


def join_period(default: Default, now: datetime) -> CappedPeriod:
    house, case = default.house, default.opening
    day = counted_from(house, case.date, now)
    period = period_for(house, day) or house.capped_periods.create()
    exposed = {code: m.requirement for code, m in case.members.items() if m.requirement}
    period.requirements = exposed | period.requirements
    period.save()
    Termination.objects.create(default=default, period=period, day=day)
    return period_of(default)


def release_day(member: Member, settled_on: date | None, spans: list[Span]) -> date | None:
    if member.defaulted_at or not member.left_on or not settled_on:
        return None
    rules = member.house.rules_on(member.left_on)
    return periods.release_day(member.left_on, settled_on, spans, rules)
