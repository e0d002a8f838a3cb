"""A reset leg's notionals and exchanges in exact money, projected where they are not yet fixed."""

from datetime import date
from decimal import Decimal
from math import isfinite
from typing import NamedTuple

import numpy as np

from closeout_core.money import LIMIT, rounded
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import Floats, to_date
from closeout_core.swaps.flows.resets import Resets
from closeout_core.swaps.flows.rows import FeeOrExchange
from closeout_core.swaps.trade import VARIABLE_CURRENCY


class ResetAmounts(NamedTuple):
    """The notionals and exchanges of one reset leg, in the variable currency."""

    notionals: Floats  # by row of the Resets; NaN where it is not known
    exchanges: list[FeeOrExchange]  # the initial one, each MTM Amount, and the final one
    lack: str  # why the first blank is blank


def reset_amounts(resets: Resets, pay: bool, curves: Curves) -> ResetAmounts:
    sizes, currency = resets.size.copy(), resets.currencies[1]
    lack = next(iter(resets.missing.values()), "")
    if resets.ahead.any():
        days = resets.start[resets.ahead]
        try:
            constant, variable = (curves.worth(own, VARIABLE_CURRENCY) for own in resets.currencies)
            sizes[resets.ahead] *= constant[days] / variable[days]
        except ValueError as error:
            sizes[resets.ahead], lack = np.nan, lack or str(error)
    exact = [
        rounded(Decimal(repr(size)), currency) if isfinite(size) and size < LIMIT else None
        for size in sizes.tolist()
    ]
    due: dict[date, Decimal | None] = {}
    ours = 1 if pay else -1
    for amount, *days_of in zip(exact, resets.lent.tolist(), resets.repaid.tolist(), strict=True):
        for day, sign in zip(days_of, (ours, -ours), strict=True):
            if day:
                so_far = due.get(to_date(day), Decimal(0))
                known = None if so_far is None or amount is None else so_far + sign * amount
                due[to_date(day)] = known
    notionals = np.array([np.nan if amount is None else float(amount) for amount in exact])
    return ResetAmounts(
        notionals, [FeeOrExchange(day, currency, own) for day, own in due.items()], lack
    )
