"""Dates and times as people read them, on every page, notice and file."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from django.utils.timezone import localtime


def dated(day: date | None) -> str:
    return f"{day:%d %b %Y}" if day else "–"


def timed(moment: datetime | None, zone: ZoneInfo | None = None) -> str:
    """A time to the second, with its zone named: by default, that of the caller's house."""
    if moment is None:
        return "–"
    try:
        local = localtime(moment, zone)
    except OverflowError:  # In that zone it would fall outside the years 1 to 9999.
        local = moment
    return f"{dated(local)}, {local:%H:%M:%S %Z}"


def in_house_time(text: str) -> str:
    """A stored text with its time in the house's zone.

    A task of release 1.0.0 wrote a proposal's opening time in UTC. Other text is kept.
    """
    try:
        return timed(datetime.strptime(text, "%d %b %Y, %H:%M:%S UTC").replace(tzinfo=UTC))
    except ValueError:
        return text
