"""What a valuation of the portfolio found, as it is stored."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from closeout_core.values import Amount, Frozen


class Rung(Frozen):
    """The change in value for one basis point up on one zero rate."""

    curve: str
    tenor: str
    dv01: Amount


class CurrencyFigures(Frozen):
    """The value and the risk of one currency's trades."""

    trades: int
    mid_market_value: Amount
    dv01: Amount
    initial_margin: Amount | None
    ladder: list[Rung]
    margin: dict[str, Any]  # The Initial Margin's settings and scenarios, which are only shown.


class ValuationResult(Frozen):
    """The figures of one liquidation group's book."""

    as_of: date
    currencies: dict[str, CurrencyFigures]
    notes: list[str]


class TradeValue(NamedTuple):
    """One trade's Mid-Market Value."""

    id: str
    currency: str
    value: Decimal
