"""Trades from the files that firms and clearing houses send: FpML, and Eurex's table."""

from swaps.readers.files import read_trade_files, read_trades
from swaps.readers.result import Import

__all__ = ["Import", "read_trade_files", "read_trades"]
