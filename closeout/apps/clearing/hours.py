"""The clearing day, which runs on Frankfurt time whatever the house shows its users."""

from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from members.business_days import add_business_days, is_business_day
from members.models import House

FRANKFURT = ZoneInfo("Europe/Berlin")
OPENS, CLOSES = time(8), time(22)  # 1.2.5 (2)
# 2.1.5.3: the cut-off, the cycle for what was in by then, and the next morning's for what is short.
BACKLOAD_CUT_OFF, EVENING_CYCLE, MORNING_CYCLE = time(15), time(17), time(9)
# 2.1.4.4 (2) in circular 114/17. The daily run's call takes the place of its report at 22:30.
PRELIMINARY_REPORTS, MARGIN_REPORTS = (time(12), time(14), time(18)), (time(13), time(15), time(19))
CALLS_DUE = time(8)


def at(day: date, moment: time) -> datetime:
    return datetime.combine(day, moment, FRANKFURT)


def today(now: datetime) -> date:
    return now.astimezone(FRANKFURT).date()


def next_time(now: datetime, moment: time) -> datetime:
    """The first time after `now` that a Business Day reaches `moment`."""
    day = today(now)
    if not is_business_day(day) or at(day, moment) <= now:
        day = add_business_days(day, 1)
    return at(day, moment)


def is_open(house: House, now: datetime) -> bool:
    """Whether the house takes instructions now. A drill is always open."""
    day = today(now)
    return house.is_drill or (is_business_day(day) and at(day, OPENS) <= now < at(day, CLOSES))


def booking_day(house: House, now: datetime) -> date:
    """The Business Day on which a change made now is settled. Starting a run ends its day."""
    day = next_time(now, CLOSES).date()
    last = house.runs.values_list("day", flat=True).last()
    return day if last is None or last < day else add_business_days(last, 1)
