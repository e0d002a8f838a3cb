"""What a payment in another currency is worth in USD, in which cross-currency swaps are settled.

It is the exchange rate × the discount factor of its own overnight curve × that of a basis curve.
The exchange rate is held like a curve, so that scenarios move it with the others.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from closeout_core.swaps.curves.curve import Curve
from closeout_core.swaps.days import DAYS, Floats, Ints
from closeout_core.swaps.trade import VARIABLE_CURRENCY

BASIS = re.compile(rf"([A-Z]{{3}})-?{VARIABLE_CURRENCY}-(?:XCCY-)?BASIS")


def basis_name(currency: str) -> str:
    return f"{currency}-{VARIABLE_CURRENCY}-BASIS"


def pair_name(currency: str) -> str:
    return f"{currency}/{VARIABLE_CURRENCY}"


def is_pair(name: str) -> bool:
    return name == pair_name(name[:3])


@dataclass(frozen=True, eq=False)
class Spot(Curve):
    """An exchange rate, held as a curve.

    Its one "zero rate" is the logarithm of the exchange rate, so a move is a relative one.
    """

    def loadings(self, days: Ints) -> Floats:
        return np.ones((len(days), 1))

    @cached_property
    def factors(self) -> Floats:
        return np.full(DAYS, np.exp(self.zero[0]))
