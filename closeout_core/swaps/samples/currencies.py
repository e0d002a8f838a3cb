"""What the samples assume of each currency. The figures are plausible, and no market's own."""

from typing import NamedTuple


class CurrencyProfile(NamedTuple):
    """One currency's rates and its part in a sample book."""

    short: float  # the overnight rate, in per cent
    long: float  # the zero rate far out
    per_euro: float
    share: float  # of a book's trades
    longest: int  # years
    curves: dict[str, float]  # that swaps are written on, each with its share


PROFILES = {
    "EUR": CurrencyProfile(
        2.0, 3.0, 1, 50, 50, {"EUR-EURIBOR-6M": 55, "EUR-EURIBOR-3M": 15, "EUR-ESTR": 30}
    ),
    "USD": CurrencyProfile(3.6, 4.2, 1.15, 28, 40, {"USD-SOFR": 1}),
    "GBP": CurrencyProfile(3.8, 4.5, 0.86, 14, 40, {"GBP-SONIA": 1}),
    "CHF": CurrencyProfile(-0.05, 0.9, 0.93, 8, 30, {"CHF-SARON": 1}),
    "JPY": CurrencyProfile(0.7, 2.4, 175, 6, 30, {"JPY-TONA": 1}),
    "PLN": CurrencyProfile(4.0, 4.6, 4.25, 4, 15, {"PLN-WIBOR-6M": 1}),
    "SEK": CurrencyProfile(1.8, 2.9, 11, 4, 30, {"SEK-STIBOR-3M": 1}),
    "NOK": CurrencyProfile(4.0, 3.8, 11.7, 3, 30, {"NOK-NIBOR-6M": 1}),
    "DKK": CurrencyProfile(1.6, 2.9, 7.46, 3, 30, {"DKK-CIBOR-6M": 1}),
    "CZK": CurrencyProfile(3.4, 4.1, 24.5, 2, 15, {"CZK-PRIBOR-6M": 1}),
    "HUF": CurrencyProfile(6.3, 6.7, 390, 2, 15, {"HUF-BUBOR-6M": 1}),
}
OLDEST_YEARS = 10  # of a sample trade, and so how far back the fixings must go
