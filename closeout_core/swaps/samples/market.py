"""Curves that wander in level, slope and bend, with the fixings and FX rates that go with them."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.curves.foreign import basis_name
from closeout_core.swaps.curves.par_swaps import index_of
from closeout_core.swaps.days import Floats, number, weekday
from closeout_core.swaps.eligibility.cross_rules import PAIRS
from closeout_core.swaps.indices import OVERNIGHT
from closeout_core.swaps.market import History, Market, Series
from closeout_core.swaps.samples.currencies import OLDEST_YEARS, PROFILES, CurrencyProfile
from closeout_core.swaps.settlement.alignment import PUBLISHED_LATE, WIBOR
from closeout_core.swaps.tenor import tenor

WRITTEN = "1M 3M 6M 1Y 2Y 3Y 4Y 5Y 7Y 10Y 12Y 15Y 20Y 25Y 30Y 40Y 50Y"
TENORS = tuple(map(tenor, WRITTEN.split()))
YEARS = np.array([each.months / 12 for each in TENORS])
ROWS = 1100
# How level, slope and bend bear on each tenor, in per cent a day.
FACTORS = np.array(
    [
        0.036 * (1 - 0.85 * np.exp(-YEARS / 0.8)),
        0.022 * (np.exp(-YEARS / 8) - 0.7 * np.exp(-YEARS / 0.5)),
        0.030 * YEARS / 5 * np.exp(-YEARS / 5),
    ]
)
KEPT = 0.997  # of a day's distance from the usual level


def sample_market(
    as_of: date,
    seed: int = 0,
    currencies: Sequence[str] = ("EUR", "USD", "GBP", "CHF"),
    cross_currency: bool = False,
) -> Market:
    """A made-up market. With `cross_currency`, it has the basis curves of its pairs too."""
    today, calendars = number(as_of), Calendars()
    days = np.arange(today - 366 * (OLDEST_YEARS + 1), today + 1)
    days = days[(weekday(days) < 5) | (days == today)]
    dates = days.astype("datetime64[D]")
    curves, fixings, fx = {}, {}, {}
    for currency in currencies:
        profile = PROFILES[currency]
        random = np.random.default_rng([seed, *currency.encode()])
        overnight = _zero_rates(profile, random, len(days))
        for name in dict.fromkeys((OVERNIGHT[currency], *profile.curves)):
            index, maturity = index_of(name)
            zero = overnight
            if maturity:
                zero = zero + 0.03 * maturity.months + 0.002 * _walk(random, len(days), 1)
            curves[name] = History(dates[-ROWS:], TENORS, zero[-ROWS:].round(6))
            published = calendars.of((index.centre,)).is_open[days]
            published[-1] &= not (index.overnight and currency in PUBLISHED_LATE)
            column = TENORS.index(maturity) if maturity else 0
            rates = (zero[:, column] * index.basis / 365).round(3)
            fixings[name] = Series(dates[published], rates[published])
        if currency == "PLN":
            fixings[WIBOR] = Series(dates, overnight[:, 0].round(3))
        if currency != "EUR":
            rates = profile.per_euro * np.exp(0.004 * _walk(random, ROWS, 1)[:, 0])
            fx[currency] = Series(dates[-ROWS:], rates.round(4))
        if cross_currency and currency in PAIRS:
            basis = -0.05 - 0.1 * (1 - np.exp(-YEARS / 5)) + 0.003 * _walk(random, ROWS, 1)
            curves[basis_name(currency)] = History(dates[-ROWS:], TENORS, basis.round(6))
    return Market(curves=curves, fixings=fixings, fx=fx)


def _zero_rates(profile: CurrencyProfile, random: np.random.Generator, count: int) -> Floats:
    shape = profile.long + (profile.short - profile.long) * np.exp(-YEARS / 7)
    moves = _walk(random, count, len(FACTORS)) @ FACTORS
    zero: Floats = shape + moves + 0.0004 * _walk(random, count, len(YEARS))
    return zero


def _walk(random: np.random.Generator, count: int, width: int) -> Floats:
    """Fat-tailed steps that are drawn back to nothing, and end there."""
    fading = KEPT ** np.arange(count)[:, None]
    path = np.cumsum(random.standard_t(5, (count, width)) / fading, axis=0) * fading
    ending: Floats = (path - path[0] * fading)[::-1]
    return ending
