"""New trades: Trade Records, the criteria of novation, and backloading."""
