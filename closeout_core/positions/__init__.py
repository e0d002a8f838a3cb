"""Positions in any product, which Closeout does not price: the clearing house values them."""

from closeout_core.positions.position import Mark, Position
from closeout_core.positions.reading import PositionImport, read_positions

__all__ = ["Mark", "Position", "PositionImport", "read_positions"]
