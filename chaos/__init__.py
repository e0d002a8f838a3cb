"""Faults done on purpose to a real installation, and the checker that judges what came of them."""
