"""Changes to cleared trades: transfers, netting, compression, terminations and porting."""
