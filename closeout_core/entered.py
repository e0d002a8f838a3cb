"""Checks of what is being entered now, by page, import or API.

They do not apply to what is read back: a stored row or a case file must open whatever it holds.
A model is checked in this way when it is validated with an `Entering` as its context.
"""

import unicodedata
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal

from pydantic import AfterValidator, ValidationInfo

FIRST_DAY, YEARS_AHEAD = date(1970, 1, 1), 10
OFFSHORE_RENMINBI = "CNH"  # The market's code, which ISO 4217 does not have.
Named = Literal["currency", "member", "group", "client account"]


@dataclass(frozen=True)
class Entering:
    """The house into which something is entered: its day, and the codes that it has already."""

    today: date
    in_use: Callable[[Named], Collection[str]]


def when_entered(check: Callable[[Any, Entering], object]) -> AfterValidator:
    """`check` raises a ValueError to refuse the value."""

    def validate(value: Any, info: ValidationInfo) -> Any:
        if isinstance(info.context, Entering):
            check(value, info.context)
        return value

    return AfterValidator(validate)


@cache
def _currencies() -> frozenset[str]:
    """Metals, test codes and units of account have no minor unit in the list."""
    from iso4217 import Currency  # It parses its table on import, which commands need not wait for.

    return frozenset(c.code for c in Currency if c.exponent is not None) | {OFFSHORE_RENMINBI}


def existing_currency(code: str, entering: Entering) -> None:
    """One that the house has already stays usable, or what holds it could not be changed."""
    if code not in _currencies() and code not in entering.in_use("currency"):
        raise ValueError(f"there is no currency {code}: use its ISO 4217 code, such as EUR")


def plausible_day(day: date, entering: Entering) -> None:
    if day < FIRST_DAY:
        raise ValueError(f"the year {day.year} is too long ago to be meant")
    if day.year > entering.today.year + YEARS_AHEAD:
        raise ValueError(f"the year {day.year} is too far ahead to be meant")


def folded(code: str) -> str:
    """What codes that look like one another have in common."""
    return unicodedata.normalize("NFKC", code).casefold()


def twin_fault(code: str, known: Iterable[str]) -> str:
    """Why a new code cannot stand beside these, or nothing. One of them is not new."""
    alike = [each for each in known if folded(each) == folded(code)]
    if not alike or code in alike:
        return ""
    return f"{code} differs from {alike[0]} only in letter case, so the two would be confused"


def no_twin_of(named: Named) -> AfterValidator:
    def check(code: str, entering: Entering) -> None:
        if cause := twin_fault(code, entering.in_use(named)):
            raise ValueError(cause)

    return when_entered(check)


def no_twins_among(named: Named) -> AfterValidator:
    """For codes that are entered together."""

    def check(codes: Collection[str], entering: Entering) -> None:
        for code in codes:
            cause = twin_fault(code, (other for other in codes if other != code))
            if cause and code not in entering.in_use(named):
                raise ValueError(cause)

    return when_entered(check)
