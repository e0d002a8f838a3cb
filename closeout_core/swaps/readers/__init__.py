"""Trades from the files that firms and clearing houses send: FpML, and Eurex's table."""

from closeout_core.swaps.readers.files import read_trade_files, read_trades
from closeout_core.swaps.readers.result import TradeImport

__all__ = ["TradeImport", "read_trade_files", "read_trades"]
