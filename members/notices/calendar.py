"""Calendar files. A later one of the same event moves or cancels it in its reader's calendar.

For that RFC 5546 asks for the same `UID`, a higher `SEQUENCE`, an organizer and a method.
"""

from datetime import UTC, datetime
from email.utils import parseaddr
from typing import Any

from django.conf import settings
from icalendar import Calendar, Event

from members.models import House
from members.notices.models import Notice

# Release 1.0.0 numbered its files by the seconds since then, and ours must outrank those.
FIRST_SECOND = 1_700_000_000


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
    """A calendar file of one event, to download."""
    entry, calendar, uid = Event(), Calendar(), f"{uid}@closeout-{house.id}"
    earlier = Notice.objects.filter(member__house=house, calendar__contains=uid).order_by()
    revisions = map(revision, earlier.values_list("calendar", flat=True).distinct())
    entry.add("uid", uid)
    entry.add("summary", f"DRILL: {title}" if house.is_drill else title)
    for name, moment in (("dtstart", start), ("dtend", end), ("dtstamp", now)):
        entry.add(name, moment.astimezone(UTC))
    entry.add("sequence", max(int(now.timestamp()) - FIRST_SECOND, max(revisions, default=0) + 1))
    entry.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    entry.add("organizer", _organizer(), {"CN": " ".join(house.name.split())})
    calendar.add("prodid", "-//Closeout//EN")
    calendar.add("version", "2.0")
    calendar.add("method", "CANCEL" if cancelled else "PUBLISH")
    calendar.add_component(entry)
    return str(calendar.to_ical().decode())


def revision(file: str) -> int:
    return int(_read(file)[1]["sequence"])


def for_mail(file: str, to: str) -> tuple[str, str]:
    """A file as one person's invitation, and its media type.

    A mail program offers a published event as a new one each time, and updates only an invitation.
    """
    calendar, entry = _read(file)
    calendar["method"] = method = "CANCEL" if entry["status"] == "CANCELLED" else "REQUEST"
    if "organizer" not in entry:  # Release 1.0.0 queued it.
        entry.add("organizer", _organizer())
    entry.add("attendee", f"mailto:{to}", {"RSVP": "FALSE"})
    return calendar.to_ical().decode(), f"text/calendar; method={method}"


def _organizer() -> str:
    return f"mailto:{parseaddr(settings.DEFAULT_FROM_EMAIL)[1]}"


def _read(file: str) -> tuple[Any, Any]:
    calendar = Calendar.from_ical(file.encode())
    [entry] = calendar.walk("VEVENT")
    return calendar, entry
