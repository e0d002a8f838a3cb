"""The house's market data, and the index events that change it."""
