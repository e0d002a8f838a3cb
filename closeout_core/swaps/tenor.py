"""Lengths of time as the market writes them: 1W, 6M, 10Y, and 1T for a trade's whole term."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

WRITTEN = re.compile(r"([0-9]{1,4})\s*([DWMYT])", re.IGNORECASE)


class Tenor(NamedTuple):
    """A length of time in days, weeks or months, or a trade's whole term.

    Years are held as months, so that 12M and 1Y are equal. Build one with `tenor`.
    """

    length: int
    unit: str  # D, W, M or T

    def __str__(self) -> str:
        if self.unit == "M" and self.length % 12 == 0:
            return f"{self.length // 12}Y"
        return f"{self.length}{self.unit}"

    @property
    def months(self) -> int:
        """Its length in months; 0 unless it is counted in months."""
        return self.length if self.unit == "M" else 0

    @property
    def days(self) -> int:
        """Its length in days; 0 unless it is counted in days or weeks."""
        return self.length * {"D": 1, "W": 7}.get(self.unit, 0)

    def after(self, day: date) -> date:
        """The unadjusted date so long after `day`. A day that the month lacks becomes its last."""
        year, month = divmod(day.year * 12 + day.month - 1 + self.months, 12)
        moved = date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))
        return moved + timedelta(self.days)


TERM = Tenor(1, "T")


@lru_cache(maxsize=1024)
def tenor(text: str) -> Tenor:
    if text.strip().upper() in ("ON", "O/N"):
        return Tenor(1, "D")
    match = WRITTEN.fullmatch(text.strip())
    if not match or not int(match[1]):
        raise ValueError(f"{text!r} is not a tenor such as 1W, 6M or 10Y")
    length, unit = int(match[1]), match[2].upper()
    if unit == "T":
        return TERM
    return Tenor(12 * length, "M") if unit == "Y" else Tenor(length, unit)
