"""A day's Variation Settlement, Price Alignment, coupons and fees: Chapter II 2.2.1."""

from swaps.flows.due import Due
from swaps.settlement.daily import marks, settle
from swaps.settlement.days import is_business_day, settles_on
from swaps.settlement.marking import Mark, evaluation_prices
from swaps.settlement.results import Settled, Settlement, Totals

__all__ = [
    "Due",
    "Mark",
    "Settled",
    "Settlement",
    "Totals",
    "evaluation_prices",
    "is_business_day",
    "marks",
    "settle",
    "settles_on",
]
