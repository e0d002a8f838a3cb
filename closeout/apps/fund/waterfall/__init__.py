"""A stored default as a case, its waterfall, and the realising of the fund."""
