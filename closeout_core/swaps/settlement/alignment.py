"""The rate and the days of the Price Alignment Amount: 2.2.1 (5) (b)."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from math import isnan
from typing import Any, NamedTuple

from closeout_core.money import rounded
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number
from closeout_core.swaps.flows.rows import text
from closeout_core.swaps.indices import find_curve
from closeout_core.swaps.settlement.days import Cycle
from closeout_core.swaps.trade import Adjustment, Convention

# Their rate for a day is published the morning after, so the previous day's is used.
PUBLISHED_LATE = ("EUR", "GBP", "PLN", "USD")
# Under the text before this day, PLN had overnight WIBOR, and the formula of CHF.
POLSTR_SINCE, WIBOR = date(2026, 7, 6), "PLN-WIBOR-1D"


class Alignment(NamedTuple):
    """The overnight rate and the days for which Price Alignment is paid."""

    fixings: str
    rate_for: date
    rate: Decimal | None  # as a fraction of one; None if the fixing is missing
    start: date
    end: date
    basis: int

    @property
    def days(self) -> int:
        return (self.end - self.start).days

    @property
    def rate_percent(self) -> Decimal | None:
        return None if self.rate is None else self.rate.scaleb(2).normalize()

    def on(self, balance: Decimal, currency: str) -> Decimal:
        """The interest on a balance, positive when we receive. Whoever got the balance pays."""
        if self.rate is None:
            raise ValueError(f"the {self.fixings} fixing for {self.rate_for} is missing")
        above, below = (-balance * self.rate * self.days).as_integer_ratio()
        return rounded(Fraction(above, below * self.basis), currency)

    def as_json(self) -> dict[str, Any]:
        return {
            "index": self.fixings,
            "rate_for": str(self.rate_for),
            "rate_percent": text(self.rate_percent),
            "from": str(self.start),
            "to": str(self.end),
            "year_fraction": f"{self.days}/{self.basis}",
        }


def alignment(cycle: Cycle, curves: Curves, last_settled: date) -> Alignment:
    """The terms of the day's Price Alignment.

    Where Business Days since `last_settled` had no run, their interest is caught up.
    """
    day, name = curves.as_of, curves.overnight(cycle.currency)
    late = cycle.currency in PUBLISHED_LATE
    if cycle.currency == "PLN" and day < POLSTR_SINCE:
        name, late = WIBOR, False
    if not (found := find_curve(name)):
        raise ValueError(f"no overnight rate is defined for {cycle.currency}")
    index = found[0]
    # New York's banks open on Good Friday, which has no SOFR: Thursday's rate runs on.
    rate_for = curves.calendars.adjust(
        cycle.after(day, -1) if late else day, Adjustment(Convention.PRECEDING, (index.centre,))
    )
    level = float(curves.fixings.published(name)[number(rate_for)])
    rate = None if isnan(level) else Decimal(f"{level:.12f}")
    start, end = cycle.after(last_settled, cycle.lag), cycle.after(day, cycle.lag)
    return Alignment(name, rate_for, rate, start, end, index.basis)
