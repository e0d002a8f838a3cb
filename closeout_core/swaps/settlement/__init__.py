"""A day's Variation Settlement, Price Alignment, coupons and fees: Chapter II 2.2.1."""

from closeout_core.swaps.flows.due import Due
from closeout_core.swaps.settlement.daily import marks, settle
from closeout_core.swaps.settlement.days import settles_on
from closeout_core.swaps.settlement.handover import handover_prices, last_prices
from closeout_core.swaps.settlement.marks import Mark, evaluation_prices
from closeout_core.swaps.settlement.new_holidays import moved_payments
from closeout_core.swaps.settlement.results import Settled, Settlement, Totals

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
