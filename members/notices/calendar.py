"""Calendar files."""

from datetime import UTC, datetime

from icalendar import Calendar, Event

from members.models import House


def event(
    house: House,
    uid: str,
    title: str,
    start: datetime,
    end: datetime,
    now: datetime,
    *,
    cancelled: bool = False,
) -> str:
    """A calendar file of one event. A later one with the same `uid` replaces it for its reader."""
    entry, calendar = Event(), Calendar()
    entry.add("uid", f"{uid}@closeout-{house.id}")
    entry.add("summary", f"DRILL: {title}" if house.is_drill else title)
    for name, moment in (("dtstart", start), ("dtend", end), ("dtstamp", now)):
        entry.add(name, moment.astimezone(UTC))
    entry.add("sequence", int(now.timestamp()) - 1_700_000_000)
    entry.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    calendar.add("prodid", "-//Closeout//EN")
    calendar.add("version", "2.0")
    calendar.add_component(entry)
    return str(calendar.to_ical().decode())
