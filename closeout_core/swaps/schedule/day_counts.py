"""The day count fractions of Chapter II 2.2.6, as exact numerators and denominators."""

from datetime import date
from fractions import Fraction

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import (
    DAY_OF_MONTH,
    MONTH,
    MONTH_LENGTH,
    MONTH_START,
    Flags,
    Ints,
    to_dates,
)
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Adjustment

ICMA = "ACT/ACT.ICMA"
NAMES = ("ACT/360", "ACT/365.FIXED", "30/360", "30E/360", "30E/360.ISDA", "ACT/ACT.ISDA", ICMA)
# ACT/ACT.AFB is not one of the rulebook's eight, but older French trades use it.
DAY_COUNTS = {name: name for name in (*NAMES, "1/1", "ACT/ACT.AFB")} | {
    "ACT/365.ISDA": "ACT/ACT.ISDA",
    "ACT/ACT.ISMA": ICMA,
}


def fractions(name: str, start: Ints, end: Ints, final: Flags) -> tuple[Ints, Ints | int]:
    """The numerators and denominators of these periods under the day count `name`.

    `final` marks an end that is the Termination Date. For ACT/ACT.ICMA see `icma_stub`.
    """
    if name == "ACT/360":
        return end - start, 360
    if name == "ACT/365.FIXED":
        return end - start, 365
    if name == "1/1":
        return np.ones_like(start), 1
    if name == "ACT/ACT.ISDA":
        return _in_years(end) - _in_years(start), 365 * 366
    if name == "ACT/ACT.AFB":
        exact = list(map(_afb, to_dates(start), to_dates(end)))
        return np.array([f.numerator for f in exact]), np.array([f.denominator for f in exact])
    return _thirty(name, start, end, final), 360


def _thirty(name: str, start: Ints, end: Ints, final: Flags) -> Ints:
    first, last = np.minimum(DAY_OF_MONTH[start], 30), DAY_OF_MONTH[end]
    if name == "30/360":
        last = np.where(first == 30, np.minimum(last, 30), last)
    elif name == "30E/360":
        last = np.minimum(last, 30)
    else:
        first = np.where(DAY_OF_MONTH[start] == MONTH_LENGTH[MONTH[start]], 30, first)
        spared = final & (MONTH[end] % 12 == 1)
        last = np.where((last == MONTH_LENGTH[MONTH[end]]) & ~spared, 30, last)
    days: Ints = 30 * (MONTH[end] - MONTH[start]) + last - first
    return days


def _in_years(days: Ints) -> Ints:
    """Time since 1970, in units of which every year, leap or not, has 365 × 366."""
    year = MONTH[days] // 12
    opens, closes = MONTH_START[12 * year], MONTH_START[12 * year + 12]
    units: Ints = 365 * 366 * year + (days - opens) * (365 * 366 // (closes - opens))
    return units


def _afb(start: date, end: date) -> Fraction:
    years = 0
    while Tenor(-12 * (years + 1), "M").after(end) >= start:
        years += 1
    rest = Tenor(-12 * years, "M").after(end)
    leap_day = any(
        start <= day < rest and day.day == 29
        for day in (Tenor(1, "M").after(date(year, 1, 31)) for year in (start.year, rest.year))
    )
    return years + Fraction((rest - start).days, 366 if leap_day else 365)


def icma_stub(
    start: date, end: date, months: int, front: bool, adjustment: Adjustment, calendars: Calendars
) -> Fraction:
    """A stub's fraction under ACT/ACT.ICMA.

    A regular period counts months / 12. A stub counts its share of each that it overlaps.
    """
    step = -months if front else months
    near, far = (end, start) if front else (start, end)
    base = beyond = calendars.adjust(Tenor(step, "M").after(near), adjustment)
    whole = 0
    while (far < beyond) if front else (far > beyond):
        whole += 1
        near, beyond = beyond, Tenor(step * whole, "M").after(base)
    return (whole + Fraction((far - near).days, (beyond - near).days)) * Fraction(months, 12)
