"""Eurex's margin-estimator table, with further columns only for terms that it cannot carry."""

from closeout_core.swaps.writers.table.rows import TradeTable, trades_csv, trades_xlsx

__all__ = ["TradeTable", "trades_csv", "trades_xlsx"]
