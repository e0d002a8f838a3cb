"""A day's Variation Settlement, Price Alignment, coupons and fees: Chapter II 2.2.1."""

from swaps.flows.due import Due
from swaps.settlement.daily import marks, settle
from swaps.settlement.days import settles_on
from swaps.settlement.handover import handover_prices, last_prices
from swaps.settlement.marking import Mark, evaluation_prices
from swaps.settlement.new_holidays import moved_payments
from swaps.settlement.results import Settled, Settlement, Totals

__all__ = [
    "Due",
    "Mark",
    "Settled",
    "Settlement",
    "Totals",
    "evaluation_prices",
    "handover_prices",
    "last_prices",
    "marks",
    "moved_payments",
    "settle",
    "settles_on",
]
