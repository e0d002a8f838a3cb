"""FpML 5.x, bare or inside a message or report."""

from swaps.readers.fpml.document import read_fpml

__all__ = ["read_fpml"]
