"""The book of cleared swaps: positions, market data, novation, daily settlement and transfers."""
