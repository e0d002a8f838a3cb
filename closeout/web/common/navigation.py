"""The main navigation: what each role is offered, and which section a page belongs to."""

from typing import NamedTuple

from django.urls import reverse

from members.models import DMC, SOURCE, TRADER, Role


class Section(NamedTuple):
    route: str
    label: str
    also: tuple[str, ...] = ()  # How its other addresses start.


class Link(NamedTuple):
    route: str
    label: str
    url: str
    current: bool


AUCTIONS = Section("desk", "My auctions", ("/contribution/",))
BOARD = Section("board", "Bidding desk")
NOTICES = Section("notices", "Notices")
FIRM = Section("firm", "Our firm", ("/people/", "/rules/", "/surveys/"))
DEFAULTS = Section("control", "Defaults")
MEMBERS = Section(
    "members",
    "Members",
    (
        *FIRM.also,
        "/notices/",
        *(f"/control/{name}/" for name in ("house", "group", "imports", "participants")),
    ),
)
COMMITTEE = Section("admin:index", "Committee")
FUND = Section("fund", "Fund")
BOOK = Section("clearing", "Cleared book")
SUBMITTED = Section("clearing-instructions", "Submitted trades")
DRILLS = Section("drills", "Drills")
JOURNAL = Section("journal", "Journal")
API = Section("api-docs", "API")


def _sections(role: Role) -> tuple[Section, ...]:
    if role.kind in (DMC, SOURCE):
        return (COMMITTEE if role.kind == DMC else SUBMITTED, API)
    if role.for_house:
        return (DEFAULTS, MEMBERS, COMMITTEE, FUND, BOOK, DRILLS, JOURNAL, API)
    return (AUCTIONS, *([BOARD] if role.kind == TRADER else []), NOTICES, FIRM, FUND, BOOK, API)


def links(role: Role, path: str) -> list[Link]:
    urls = {section: reverse(section.route) for section in _sections(role)}
    starts = {start: section for section, url in urls.items() for start in (url, *section.also)}
    longest = max(filter(path.startswith, starts), key=len, default="")
    return [
        Link(section.route, section.label, url, section == starts.get(longest))
        for section, url in urls.items()
    ]
