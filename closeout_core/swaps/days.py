"""Dates as whole numbers, counted from 1970 as NumPy does, so that calendars are table look-ups."""

from collections.abc import Iterable
from datetime import date

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

ORIGIN = date(1970, 1, 1).toordinal()
DAYS = date(2200, 1, 1).toordinal() - ORIGIN
# Trades keep well inside the tables, which leaves room for lags, offsets and adjustments.
EARLIEST, LATEST = date(1980, 1, 1), date(2190, 12, 31)


def number(day: date) -> int:
    """A date's day number, counted from 1 January 1970."""
    return day.toordinal() - ORIGIN


def numbers(days: Iterable[date]) -> Ints:
    return np.fromiter(map(date.toordinal, days), np.int64) - ORIGIN


def to_date(day: int | np.integer) -> date:
    return date.fromordinal(int(day) + ORIGIN)


def to_dates(days: Ints) -> list[date]:
    dates: list[date] = days.astype("datetime64[D]").tolist()
    return dates


def weekday(days: Ints) -> Ints:
    """The day of the week of each day number. Monday is 0."""
    return (days + 3) % 7


# By month, counted from January 1970.
MONTH_START = np.arange(231 * 12).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
MONTH_LENGTH = np.diff(MONTH_START)
# By day.
MONTH = np.repeat(np.arange(len(MONTH_LENGTH)), MONTH_LENGTH)[:DAYS]
DAY_OF_MONTH = np.arange(DAYS) - MONTH_START[MONTH] + 1
