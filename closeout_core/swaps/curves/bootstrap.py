"""Zero rates at which each quoted par swap is worth nothing, for many days' quotes at once."""

from decimal import Decimal

import numpy as np

from closeout_core.swaps.curves.curve import Curve
from closeout_core.swaps.curves.par_swaps import index_of, par_swap, spot_date
from closeout_core.swaps.days import Floats, to_date
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.rates.fixings import Fixings
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.periods import (
    day_count_fractions,
    reset_and_fixing_days,
    schedule,
)

MOST_STEPS = 30
TOLERANCE = 1e-12  # on a notional of 1
DAYS_AT_ONCE = 100


class Bootstrap:
    """Solves one curve's zero rates from par swap quotes.

    A swap ends a few days past its pillar, so all pillars are solved together, by Newton.
    """

    def __init__(self, shape: Curve, discount: Curve | None, fixings: Fixings) -> None:
        """`shape` gives the pillars. With no `discount` the curve discounts its own swaps."""
        name, as_of, calendars = shape.name, to_date(shape.today), fixings.calendars
        one, faults = Decimal(1), PricingFaultLog()
        swaps = [
            par_swap(str(t), name, spot_date(name, as_of, calendars, t), t, one, one, True)
            for t in shape.tenors
        ]
        legs = Legs(swaps, calendars, faults)
        periods = schedule(legs)
        faults.refuse()
        above, below = day_count_fractions(legs, periods)
        self.fraction = above / below
        self.swap = legs.trade[periods.leg]
        self.starts = self.swap.searchsorted(np.arange(len(swaps)))
        self.floats = periods.leg % 2 == 1
        basis = index_of(name)[0].basis
        self.weight = self.floats * self.fraction * basis / (periods.end - periods.start)
        self.forward = shape.loadings(periods.start) - shape.loadings(periods.end)
        self.discount = (discount or shape).loadings(periods.payment)
        # A swap of one period keeps to its quote, or nothing would determine its pillar.
        fixing_day = reset_and_fixing_days(legs, periods)[1]
        fixes = self.floats & periods.first & ~periods.last & (fixing_day <= shape.today)
        fixes &= index_of(name)[1] is not None
        self.fixing = np.where(fixes, fixings.published(name)[fixing_day], np.nan)

    def solve(self, quotes: Floats, discount: Floats | None, use_fixing: bool = False) -> Floats:
        """The zero rates for the quotes, a row a day. A row for which no curve is found is NaN."""
        known = use_fixing & ~np.isnan(self.fixing)
        zero = np.empty_like(quotes)
        for low in range(0, len(quotes), DAYS_AT_ONCE):
            rows = slice(low, low + DAYS_AT_ONCE)
            rate = np.where(self.floats, np.where(known, self.fixing, 0), -quotes[rows, self.swap])
            with np.errstate(all="ignore"):
                zero[rows] = self._newton(
                    quotes[rows],
                    rate * self.fraction,
                    self.weight * ~known,
                    None if discount is None else discount[rows],
                )
        return zero

    def _newton(
        self, zero: Floats, known: Floats, weight: Floats, discount: Floats | None
    ) -> Floats:
        swaps = list(map(slice, self.starts, [*self.starts[1:], None]))
        for _ in range(MOST_STEPS):
            factor = np.exp((zero if discount is None else discount) @ self.discount.T)
            grown = weight * np.exp(zero @ self.forward.T) * factor
            worth = grown + (known - weight) * factor
            value = np.add.reduceat(worth, self.starts, axis=1)
            solved = np.abs(value).max(axis=1) < TOLERANCE
            if solved.all():
                break
            slopes = np.stack([grown[:, own] @ self.forward[own] for own in swaps], axis=1)
            if discount is None:
                slopes += np.stack([worth[:, own] @ self.discount[own] for own in swaps], axis=1)
            # A row that has run away must not stop the others.
            slopes[~(np.abs(np.linalg.det(slopes)) > 0)] = np.eye(len(swaps))
            zero = zero - np.linalg.solve(slopes, value[..., None])[..., 0]
        return np.where(solved[:, None], zero, np.nan)
