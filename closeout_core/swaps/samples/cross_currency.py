"""The usual cross-currency swap: overnight rates, paid quarterly, with the USD notional reset."""

from datetime import date
from decimal import Decimal

from closeout_core.swaps.indices import OVERNIGHT, published_index
from closeout_core.swaps.schedule.styles import pair_centres
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import (
    VARIABLE_CURRENCY,
    Adjustment,
    Convention,
    Exchanges,
    Floating,
    FxReset,
    Leg,
    Product,
    Terms,
    Trade,
)

QUARTER = Tenor(3, "M")


def cross_currency_swap(
    name: str,
    currency: str,
    start: date,
    term: Tenor,
    notional: Decimal,
    spread: Decimal,
    pay: bool,
) -> Trade:
    """A swap of `currency` against USD.

    `notional`, `spread` (a fraction of one) and `pay` are of the leg in `currency`.
    """
    moved = Adjustment(Convention.MODIFIED_FOLLOWING, pair_centres((currency, VARIABLE_CURRENCY)))

    def leg(own: str, pays: bool, size: Decimal, rate: Decimal) -> Leg:
        index, _ = published_index(OVERNIGHT[own])
        terms = Terms(QUARTER, QUARTER, index.day_count, moved, moved, moved, moved, 2)
        plain = Leg(pays, own, start, term.after(start), terms, size, rate, Floating(index.option))
        return plain._replace(exchanges=Exchanges(True, True, True))

    variable = leg(VARIABLE_CURRENCY, not pay, Decimal(0), Decimal(0))._replace(fx_reset=FxReset())
    legs = leg(currency, pay, notional, spread), variable
    return Trade(name, Product.BASIS, VARIABLE_CURRENCY, legs)
