"""The Business Days on which a currency, or a pair of them, is settled."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from closeout_core.swaps.calendars import Calendars, Holidays
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.trade import Trade

T_PLUS_TWO = ("CZK", "DKK", "HUF", "JPY", "NOK", "SEK")  # 2.2.1 (5) (a)


class Cycle(NamedTuple):
    """The settlement days of one currency, or of a pair.

    Raises ValueError where a currency's centre is not known.
    """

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
        """The last day whose payments it is too late to instruct at novation: 2.2.1 (3)."""
        return self.after(novated, self.lag - 1)

    def kept_until(self, changed_on: date) -> date:
        """The last day whose payments the old holder gets. A change waits for its run."""
        return self.not_owed_until(self.calendars.advance(changed_on, 0, (*self.centres, "EUTA")))


def cycles(
    trades: Sequence[Trade], calendars: Calendars, faults: PricingFaultLog
) -> Iterator[tuple[Cycle, list[int]]]:
    """The settlement cycles of a book, each with the places of its trades."""
    places = defaultdict(list)
    for place, trade in enumerate(trades):
        others = set(trade.currencies) - {trade.currency} if trade.cross_currency else ()
        places[trade.currency, min(others, default="")].append(place)
    for currencies, own in sorted(places.items()):
        cycle = Cycle(*currencies, calendars)
        try:
            calendars.require(cycle.centres)
        except ValueError:
            cause = f"{cycle.name or 'a product with no currency'} cannot be settled"
            faults.add(cause, *(trades[place] for place in own))
        else:
            yield cycle, own


def settles_on(currency: str, day: date, holidays: Holidays | None = None) -> date:
    """When the amounts that are determined on `day` change hands."""
    cycle = Cycle(currency, "", Calendars(holidays))
    return cycle.after(day, cycle.lag)
