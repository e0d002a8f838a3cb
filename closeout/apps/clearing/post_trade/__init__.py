"""Changes to cleared trades: transfers, netting, compression, splits and terminations."""
