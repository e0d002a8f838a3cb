"""FpML 5.x, bare or inside a message or report."""

from closeout_core.swaps.readers.fpml.document import read_fpml

__all__ = ["read_fpml"]
