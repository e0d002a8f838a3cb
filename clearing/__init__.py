"""The book of cleared swaps: novation, daily settlement, and changes to it."""
