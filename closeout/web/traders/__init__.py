"""The bidding desk: the pages of a firm's traders and viewers."""
