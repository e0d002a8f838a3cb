"""The window and the sealed bid, for every format of auction; and the DM Auction's format."""
