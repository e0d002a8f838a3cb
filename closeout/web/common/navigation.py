"""The main navigation: what each role is offered, and which section a page belongs to."""

from typing import NamedTuple

from django.urls import reverse

from members.models import DMC, SOURCE, TRADER, Role


class NavSection(NamedTuple):
    """A section of the navigation, with the other paths that belong to it."""

    route: str
    label: str
    also: tuple[str, ...] = ()  # How its other addresses start.


class Link(NamedTuple):
    """A link in the navigation, and whether it is that of the current page."""

    route: str
    label: str
    url: str
    current: bool


AUCTIONS = NavSection("my-auctions", "My auctions", ("/contribution/",))
BOARD = NavSection("board", "Bidding desk")
NOTICES = NavSection("notices", "Notices")
FIRM = NavSection("firm", "Our firm", ("/people/", "/rules/", "/surveys/"))
DEFAULTS = NavSection("control", "Defaults")
MEMBERS = NavSection(
    "members",
    "Members",
    (
        *FIRM.also,
        "/notices/",
        *(f"/control/{name}/" for name in ("house", "group", "imports", "participants")),
    ),
)
COMMITTEE = NavSection("admin:index", "Committee")
FUND = NavSection("fund", "Fund")
BOOK = NavSection("clearing", "Cleared book")
SUBMITTED = NavSection("clearing-instructions", "Submitted trades")
DRILLS = NavSection("drills", "Drills")
JOURNAL = NavSection("journal", "Journal")
API = NavSection("api-docs", "API")


def _sections(role: Role) -> tuple[NavSection, ...]:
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
