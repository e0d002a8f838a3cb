"""Trades as files that `swaps.readers` reads back to the same cash flows."""

from swaps.writers.anonymity import anonymous
from swaps.writers.fpml import trades_fpml
from swaps.writers.table import trades_csv, trades_xlsx
from swaps.writers.unit import FORMATS, UnitFile, write_hedge_portfolios, write_unit

__all__ = [
    "FORMATS",
    "UnitFile",
    "anonymous",
    "trades_csv",
    "trades_fpml",
    "trades_xlsx",
    "write_hedge_portfolios",
    "write_unit",
]
