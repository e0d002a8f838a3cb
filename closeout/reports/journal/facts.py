"""The values that a journal entry holds, as people read them."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from journal.times import dated, timed

DAY = re.compile(r"\d{4}-\d\d-\d\d")
MOMENT = re.compile(rf"{DAY.pattern}T[\d:.]+(Z|[+-]\d\d:\d\d)")
AMOUNT = re.compile(r"-?[1-9]\d{3,}\.\d\d")


def facts(detail: object, place: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Every value, under the names that lead to it."""
    if isinstance(detail, list) and any(isinstance(each, dict | list) for each in detail):
        detail = {str(number): each for number, each in enumerate(detail, 1)}
    if isinstance(detail, dict):
        for name, value in detail.items():
            yield from facts(value, (*place, label(name)))
    elif detail not in (None, "", []):
        yield " / ".join(place), plain(detail)


def label(key: str) -> str:
    """A key as a heading. Only our own keys are in lower case: a member's code stays as it is."""
    return key.replace("_", " ").capitalize() if key.islower() else key


def plain(value: object) -> str:
    """One value, with times, days and amounts spelt as on every page."""
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return ", ".join(map(plain, value))
    text = "" if value is None else str(value)
    with suppress(ValueError, OverflowError):  # A user's text may only look like a date.
        if MOMENT.fullmatch(text):
            return timed(datetime.fromisoformat(text))
        if DAY.fullmatch(text):
            return dated(date.fromisoformat(text))
    return f"{Decimal(text):,}" if AMOUNT.fullmatch(text) else text
