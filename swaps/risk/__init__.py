"""Mid-Market Value, DV01 and Initial Margin."""

from swaps.risk.results import Margin, Risk, Rung, Valuation
from swaps.risk.settings import MarginSettings
from swaps.risk.valuation import value_book

__all__ = ["Margin", "MarginSettings", "Risk", "Rung", "Valuation", "value_book"]
