"""Eurex's margin-estimator table: a trade a row, as CSV or XLSX."""

from closeout_core.swaps.readers.table.rows import read_trade_table

__all__ = ["read_trade_table"]
