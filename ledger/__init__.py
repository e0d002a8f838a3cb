"""The default fund's double-entry ledger."""
