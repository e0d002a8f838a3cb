"""The standard swap on each curve: what a par quote stands for, and what a hedge is made of."""

from datetime import date
from decimal import Decimal
from functools import lru_cache

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.indices import Index, find_curve
from closeout_core.swaps.tenor import TERM, Tenor
from closeout_core.swaps.trade import Adjustment, Convention, Floating, Leg, Product, Terms, Trade

YEAR = Tenor(12, "M")
# fmt: off
FIXED_DAY_COUNT = {
    "CZK-PRIBOR": "ACT/360", "DKK-CIBOR": "30/360", "EUR-EURIBOR": "30/360",
    "HUF-BUBOR": "ACT/365.FIXED", "NOK-NIBOR": "30/360", "PLN-WIBOR": "ACT/ACT.ISDA",
    "SEK-STIBOR": "30/360",
}
# Each within the Delayed Payments that 2.1.5.1 (8a) allows.
PAYMENT_LAG = {
    "CHF-SARON": 2, "DKK-DESTR": 2, "EUR-ESTR": 1, "JPY-TONA": 2, "PLN-POLSTR": 2,
    "USD-FEDFUNDS": 2, "USD-SOFR": 2,
}
# fmt: on


def index_of(curve: str) -> tuple[Index, Tenor | None]:
    """A curve's index and tenor. Raises ValueError where we do not know its par swaps."""
    index, maturity = find_curve(curve) or (None, None)
    if not index or not (index.overnight or (maturity and index.name in FIXED_DAY_COUNT)):
        raise ValueError(f"the conventions of par swaps on {curve} are not known")
    return index, None if index.overnight else maturity


def spot_date(curve: str, as_of: date, calendars: Calendars, tenor: Tenor = YEAR) -> date:
    """The day on which a par swap that is agreed on `as_of` starts.

    A swap of days or weeks starts at once: from spot it might lie wholly beyond its pillar.
    """
    index, _ = index_of(curve)
    centres = (index.centre, index.payment_centre)
    lag = 0 if index.currency == "GBP" or not tenor.months else 2
    return calendars.advance(calendars.advance(as_of, 0, centres), lag, centres)


def par_swap(
    name: str, curve: str, start: date, tenor: Tenor, notional: Decimal, rate: Decimal, pay: bool
) -> Trade:
    """The curve's standard swap. `pay` is our side of the fixed leg, which always comes first."""
    roll = "NONE" if not tenor.months else "EOM" if start.day == 31 else str(start.day)
    fixed, floating, setting = _conventions(curve, tenor, roll)
    currency, end = curve[:3], tenor.after(start)
    legs = (
        Leg(pay, currency, start, end, fixed, notional, rate),
        Leg(not pay, currency, start, end, floating, notional, Decimal(0), setting),
    )
    return Trade(name, Product.IRS if setting.tenor else Product.OIS, currency, legs)


@lru_cache(maxsize=8192)
def _conventions(curve: str, tenor: Tenor, roll: str) -> tuple[Terms, Terms, Floating]:
    index, maturity = index_of(curve)
    # Modified Following could pull the end of a one-day swap back to its start.
    convention = Convention.MODIFIED_FOLLOWING if tenor.months else Convention.FOLLOWING
    moved = Adjustment(convention, (index.payment_centre,))
    lag = PAYMENT_LAG.get(index.name, 0)

    def terms(every: Tenor, day_count: str) -> Terms:
        if tenor.months < max(every.months, 1):
            return Terms(TERM, TERM, day_count, moved, moved, moved, moved, lag)
        return Terms(every, every, day_count, moved, moved, moved, moved, lag, roll)

    return (
        terms(YEAR, FIXED_DAY_COUNT.get(index.name, index.day_count)),
        terms(maturity or YEAR, index.day_count),
        Floating(index.option, maturity),
    )
