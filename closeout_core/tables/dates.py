"""Dates in the usual spellings, with day and month never swapped on a guess."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date
from typing import Literal

from closeout_core.tables.faults import shown

Order = Literal["day", "month"]  # which comes first

MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar jän jänner janv janvier",
            "feb february februar févr février",
            "mar march mär mrz märz mars",
            "apr april avr avril",
            "may mai",
            "jun june juni juin",
            "jul july juli juil juillet",
            "aug august août",
            "sep sept september septembre",
            "oct october okt oktober octobre",
            "nov november novembre",
            "dec december dez dezember déc décembre",
        ),
        start=1,
    )
    for name in names.split()
}
TIME = r"(?:[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m)?(?:Z|[+-]\d\d:?\d\d)?|Z)?"
YEAR = r"(?P<year>\d{4}|\d\d)"
NAME = r"(?P<month>[a-zäéû]{3,9})\.?"
DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
CERTAIN = [
    re.compile(pattern + TIME, re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)\.?",
        r"(?P<year>(?:19|20|21)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{YEAR}",  # nobody puts the month first with dots
        rf"{DAY}[-/. ]*{NAME}[-/, ]*{YEAR}",
        rf"{NAME}[- ]*{DAY}[-, ]+{YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{NAME}[-/ ]{DAY}",
    )
]
ISO = re.compile(r"(?:19[1-9]|20[0-9])[0-9]-[0-9]{2}-[0-9]{2}")  # the most common, so tried first
EITHER = re.compile(rf"(\d\d?)[-/](\d\d?)[-/]{YEAR}{TIME}", re.IGNORECASE)
FIX = "write it as year-month-day, like 2026-01-31"


class Dates:
    """Reads the dates of one table.

    `01/02/2024` follows `order` where the format lays one down, and otherwise the order that
    `cells` show, or failing that the `usual` one. A year of two digits falls in the hundred years
    from `first_year`.
    """

    def __init__(
        self,
        cells: Iterable[str] = (),
        order: Order | None = None,
        first_year: int = 1990,
        usual: Order | None = None,
    ) -> None:
        self._order = order or _order_shown(cells) or usual
        self._first_year = first_year

    def read(self, cell: str) -> date:
        """The date in a cell. Raises ValueError, with a message for the user."""
        iso = cell
        if self._order == "day" and cell[2:6:3] == "//":
            iso = f"{cell[6:]}-{cell[3:5]}-{cell[:2]}"
        if ISO.fullmatch(iso):
            try:
                return date.fromisoformat(iso)
            except ValueError:
                pass  # for the long way to explain
        text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
        if either := EITHER.fullmatch(text):
            first, second = int(either[1]), int(either[2])
            order = self._order or _order_shown([text])
            if order is None and first != second and max(first, second) <= 12:
                raise ValueError(f"{shown(cell)} could have the day or the month first; {FIX}")
            day, month = (second, first) if order == "month" else (first, second)
            spelling = " as month/day/year" if order == "month" else " as day/month/year"
            return self._date(cell, either["year"], month, day, spelling)
        for pattern in CERTAIN:
            if match := pattern.fullmatch(text):
                name = match["month"].lower()
                month = int(name) if name.isdigit() else MONTHS.get(name, 0)
                return self._date(cell, match["year"], month, int(match["day"]))
        if re.fullmatch(r"\d{5}(\.0*)?", text):
            raise ValueError(
                f"{shown(cell)} looks like a spreadsheet's day number, which may count from 1900"
                " or 1904; format the column as dates and save it again"
            )
        raise ValueError(f"{shown(cell)} is not a date; {FIX}" if cell else "a date is missing")

    def _date(self, cell: str, year: str, month: int, day: int, spelling: str = "") -> date:
        number = int(year)
        if len(year) == 2:
            number = self._first_year + (number - self._first_year) % 100
        if not 1900 < number < 2200:
            raise ValueError(f"{shown(cell)} is not in the years 1901 to 2199")
        try:
            return date(number, month, day)
        except ValueError:
            raise ValueError(f"{shown(cell)} is not a date{spelling}; {FIX}") from None


def _order_shown(cells: Iterable[str]) -> Order | None:
    """Whether most cells put the day or the month first, so that the odd one out is refused."""
    lead = 0
    for cell in set(cells):
        if match := EITHER.fullmatch(cell):
            lead += (int(match[1]) > 12) - (int(match[2]) > 12)
    return "day" if lead > 0 else "month" if lead < 0 else None
