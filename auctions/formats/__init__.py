"""The formats of auction. Each owns its terms, bid, warnings, decision and awards."""
