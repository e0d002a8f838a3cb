"""Trades as files that `closeout_core.swaps.readers` reads back to the same cash flows."""

from closeout_core.swaps.writers.anonymity import anonymous
from closeout_core.swaps.writers.fpml import trades_fpml
from closeout_core.swaps.writers.table import trades_csv, trades_xlsx
from closeout_core.swaps.writers.unit import (
    FORMATS,
    UnitFile,
    unit_contents,
    write_hedge_portfolios,
    write_unit,
)

__all__ = [
    "FORMATS",
    "UnitFile",
    "anonymous",
    "trades_csv",
    "trades_fpml",
    "trades_xlsx",
    "unit_contents",
    "write_hedge_portfolios",
    "write_unit",
]
