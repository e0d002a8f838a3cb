"""FpML 5.13, confirmation view."""

from swaps.writers.fpml.document import trades_fpml

__all__ = ["trades_fpml"]
