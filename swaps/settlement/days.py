"""The Business Days on which a currency, or a pair of them, is settled."""

from datetime import date
from typing import NamedTuple

from swaps.calendars import Calendars, Holidays
from swaps.schedule.styles import pair_centres

T_PLUS_TWO = ("CZK", "DKK", "HUF", "JPY", "NOK", "SEK")  # 2.2.1 (5) (a)


class Cycle(NamedTuple):
    """Raises ValueError where a currency's centre is not known."""

    currency: str  # in which amounts are paid
    other: str  # the second currency of a cross-currency swap, or empty
    calendars: Calendars

    @property
    def name(self) -> str:
        return f"{self.other}/{self.currency}" if self.other else self.currency

    @property
    def lag(self) -> int:
        return 2 if self.currency in T_PLUS_TWO else 1

    @property
    def centres(self) -> tuple[str, ...]:
        return pair_centres((self.currency, self.other) if self.other else (self.currency,))

    def is_open(self, day: date) -> bool:
        return self.calendars.is_business_day(day, self.centres)

    def after(self, day: date, count: int) -> date:
        return self.calendars.advance(day, count, self.centres) if count else day

    def not_owed_until(self, novated: date) -> date:
        """2.2.1 (3): it is too late to instruct what falls due up to this day."""
        return self.after(novated, self.lag - 1)


def is_business_day(currency: str, day: date, holidays: Holidays | None = None) -> bool:
    return Cycle(currency, "", Calendars(holidays)).is_open(day)


def settles_on(currency: str, day: date, holidays: Holidays | None = None) -> date:
    """When the amounts that are determined on `day` change hands."""
    cycle = Cycle(currency, "", Calendars(holidays))
    return cycle.after(day, cycle.lag)
