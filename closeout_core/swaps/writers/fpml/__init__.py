"""FpML 5.13, confirmation view."""

from closeout_core.swaps.writers.fpml.document import trades_fpml

__all__ = ["trades_fpml"]
