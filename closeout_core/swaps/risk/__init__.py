"""Mid-Market Value, DV01 and Initial Margin."""

from closeout_core.swaps.risk.results import Margin, Risk, Rung, Valuation
from closeout_core.swaps.risk.settings import MarginSettings
from closeout_core.swaps.risk.valuation import value_book

__all__ = ["Margin", "MarginSettings", "Risk", "Rung", "Valuation", "value_book"]
