"""Exchange rates against the fund's currency, crossed from the ECB's rates per euro."""

from datetime import date
from decimal import Decimal

from closeout_core.money import EXACT, fund_currency
from closeout_core.swaps.market import Market

BASE = "EUR"
FINEST = Decimal("1e-12")  # As a case holds a rate.


def per_euro(market: Market, currency: str, day: date) -> Decimal | None:
    if currency == BASE:
        return Decimal(1)
    rate = market.fx[currency].latest(day) if currency in market.fx else None
    return Decimal(repr(rate)) if rate else None


def per_fund_unit(market: Market, currency: str, day: date) -> Decimal | None:
    """Units of a currency for one of the fund's, at the latest rates up to a day."""
    rate, fund = (per_euro(market, each, day) for each in (currency, fund_currency()))
    if rate is None or fund is None:
        return None
    if fund == 1:
        return rate
    crossed = EXACT.divide(rate, fund).quantize(FINEST, context=EXACT)
    return Decimal(f"{crossed.normalize(EXACT):f}")
