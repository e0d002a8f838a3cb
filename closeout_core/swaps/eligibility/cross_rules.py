"""The lists and limits of 4.1.5.1, for cross-currency swaps. Ours fill the gaps in its text."""

from datetime import date
from typing import NamedTuple

from closeout_core.swaps.eligibility.rules import Days
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Convention

NUMBER = "4.1.5.1"
PAIRS = ("EUR", "GBP")  # (2), each against USD
LONGEST_TERM = 18_675  # (4), in calendar days. Ours: that of swaps in USD and GBP
SHORTEST_TERM = 1  # (5), in Business Days. Ours, likewise
FIXING_OFFSET = Days(-10, 0)  # (7d)
PAYMENT_LAG = Days(0, 2)  # (7e)
PERIODS = tuple(map(tenor, ("1M", "3M", "6M", "12M")))  # (9). Ours: those of other swaps
DAY_COUNTS = {"EUR": "ACT/360", "GBP": "ACT/365.FIXED", "USD": "ACT/360"}  # (11) and 4.2.7
CONVENTIONS = (Convention.FOLLOWING, Convention.MODIFIED_FOLLOWING, Convention.PRECEDING)  # (13)


class Listed(NamedTuple):
    """An index of (7a), and the days of novation on which it is eligible."""

    name: str
    since: date = date.min
    until: date = date.max


# The text names EURIBOR and LIBOR. Ours: each LIBOR ends with its panel, and the overnight rates
# are eligible from the day after the first of them did.
SUCCESSORS_SINCE = date(2022, 1, 1)
INDICES = (
    Listed("EUR-EURIBOR"),
    Listed("GBP-LIBOR", until=date(2021, 12, 31)),
    Listed("USD-LIBOR", until=date(2023, 6, 30)),
    Listed("EUR-ESTR", SUCCESSORS_SINCE),
    Listed("GBP-SONIA", SUCCESSORS_SINCE),
    Listed("USD-SOFR", SUCCESSORS_SINCE),
)


def indices_on(day: date, currency: str) -> list[str]:
    return [
        name for name, since, until in INDICES if since <= day <= until and name[:3] == currency
    ]
