"""A made-up market and book for drills, the demo and benchmarks. The same seed gives the same."""

from closeout_core.swaps.samples.book import sample_book
from closeout_core.swaps.samples.cross_currency import cross_currency_swap
from closeout_core.swaps.samples.market import sample_market

__all__ = ["cross_currency_swap", "sample_book", "sample_market"]
