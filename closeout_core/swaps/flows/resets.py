"""Notionals that follow an exchange rate: 4.2.4 (1), 4.2.6 and 4.2.8 of the cross-currency rules.

Each period is a loan of its own notional. Repaying one and taking the next is the MTM Amount.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from closeout_core.money import rounded
from closeout_core.swaps.days import Flags, Floats, Ints, number, to_date
from closeout_core.swaps.rates.fixings import Fixings
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.periods import Periods
from closeout_core.swaps.trade import Exchanges


@dataclass(frozen=True, slots=True)
class Resets:
    """The notionals of one leg that follows an exchange rate, a row a period."""

    leg: int
    currencies: tuple[str, str]  # the constant and the variable one
    rows: Ints  # among the periods of the batch; -1 for one that is not there
    start: Ints
    lent: Ints  # the day on which the payer of the interest receives the notional, or 0
    repaid: Ints
    ahead: Flags  # its exchange rate is yet to be fixed
    size: Floats  # the notional; where `ahead`, in the constant currency. NaN: a fixing is missing
    missing: dict[int, str]  # by place in these columns


def resets_of(
    legs: Legs, periods: Periods, n: int, kept: Ints, window: tuple[int, int], fixings: Fixings
) -> Resets:
    """The periods with anything to pay in `window`. `kept` are those that the batch holds."""
    leg, constant = legs.legs[n], legs.trades[legs.trade[n]].constant_leg()
    assert leg.fx_reset
    own = np.arange(*periods.leg.searchsorted((n, n + 1)))
    start, paid, first = periods.start[own], periods.payment[own], periods.first[own]
    adjustment = legs.styles[legs.style[n]].payment.adjustment
    lent, repaid = np.roll(paid, 1), paid.copy()
    lent[:1] = number(legs.calendars.adjust(leg.effective, adjustment))
    repaid[-1:] = number(legs.calendars.adjust(leg.termination, adjustment))
    wanted = (np.maximum(paid, repaid) > window[0]) & (np.minimum(start, lent) <= window[1])
    initial, intermediate, final = leg.exchanges or Exchanges()
    lent *= np.where(first, initial, intermediate)
    repaid *= np.where(periods.last[own], final, intermediate)
    own, start, first = own[wanted], start[wanted], first[wanted]

    fixed_on = legs.calendars.of(leg.fx_reset.centres).advance(start, leg.fx_reset.offset)
    rates = fixings.exchange_rates(constant.currency, leg.currency)[fixed_on]
    agreed = first & bool(leg.notional)
    ahead = np.isnan(rates) & (fixed_on >= fixings.today) & ~agreed
    size, missing = np.full(len(own), float(constant.notional)), {}
    for place in np.flatnonzero(~ahead).tolist():
        if agreed[place]:
            size[place] = float(leg.notional)
        elif np.isnan(rates[place]):
            pair, day = f"{constant.currency}/{leg.currency}", to_date(fixed_on[place])
            size[place], missing[place] = np.nan, f"the {pair} rate for {day} is missing"
        else:
            rate = Decimal(repr(float(rates[place])))
            size[place] = float(rounded(constant.notional * rate, leg.currency))
    rows = kept.searchsorted(own)
    rows[kept.searchsorted(own, side="right") == rows] = -1
    currencies = constant.currency, leg.currency
    return Resets(n, currencies, rows, start, lent[wanted], repaid[wanted], ahead, size, missing)
