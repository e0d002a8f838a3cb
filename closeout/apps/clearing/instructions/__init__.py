"""An instruction to change the book, from its arrival to its booking or rejection."""
