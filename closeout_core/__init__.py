"""What needs no Django: money and values, tables, the rulebook, swaps, and proofs."""
