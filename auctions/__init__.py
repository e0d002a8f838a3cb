"""The window and the sealed bid, for both kinds of auction; and how a DM Auction is decided."""
