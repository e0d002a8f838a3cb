"""The claims of legs whose notional is reset: their exchanges, and interest on unfixed notionals.

A notional that is yet to be fixed is the constant one at the forward rate for its period's start.
"""

from collections.abc import Callable, Iterator

import numpy as np

from closeout_core.swaps.days import DAYS
from closeout_core.swaps.flows.accruals import Accruals
from closeout_core.swaps.risk.chains import Claim
from closeout_core.swaps.risk.claims import Amounts, Resetting

Discount = Callable[[str], int]  # the curve that gives a currency's payments their value


def reset_claims(accruals: Accruals, today: int, discount: Discount) -> Iterator[Claim]:
    legs, rates, resets = accruals.legs, accruals.rates, accruals.resets
    rows, start, lent, repaid, ahead, size = (
        np.concatenate([getattr(own, name) for own in resets])
        for name in ("rows", "start", "lent", "repaid", "ahead", "size")
    )
    by_leg = [
        (legs.trade[own.leg], legs.legs[own.leg].pay, *map(discount, own.currencies))
        for own in resets
    ]
    trade, pay, constant, variable = np.repeat(by_leg, [len(own.rows) for own in resets], 0).T
    home = variable * DAYS
    forward = constant * DAYS + start, home + start

    borrowed = np.where(pay, size, -size)
    for day, amount in ((lent, borrowed), (repaid, -borrowed)):
        paid = home + day
        yield Amounts(trade, paid, amount).only((day > today) & ~ahead)
        yield Resetting(trade, paid, amount, paid, paid, *forward).only((day > today) & ahead)

    unfixed = ahead & (rows >= 0)
    rows, trade, forward = rows[unfixed], trade[unfixed], (forward[0][unfixed], forward[1][unfixed])
    paid = home[unfixed] + accruals.periods.payment[rows]
    scale = -borrowed[unfixed] * accruals.above[rows] / accruals.below[rows]
    yield Resetting(trade, paid, scale * (rates.level + rates.spread)[rows], paid, paid, *forward)
    for curve, weight in zip(rates.curve[:, rows], rates.weight[:, rows], strict=True):
        since, until = (curve * DAYS + days[rows] for days in (rates.since, rates.until))
        yield Resetting(trade, paid, scale * weight, since, until, *forward).only(weight != 0)
