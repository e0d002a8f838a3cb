"""Cutting a book: into lots, a lot into identical units, and the units into winners' slices."""

from closeout_core.positions import Position
from closeout_core.swaps.trade import Trade

# What a book holds: a swap that Closeout values, or a position that the clearing house values.
Holding = Trade | Position
