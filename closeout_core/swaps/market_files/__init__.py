"""The market folder: curves, par quotes, fixings, exchange rates and extra holidays."""

from closeout_core.swaps.market_files.folder import MarketImport, read_market, read_market_folder
from closeout_core.swaps.market_files.writing import write_market

__all__ = ["MarketImport", "read_market", "read_market_folder", "write_market"]
