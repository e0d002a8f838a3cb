"""Deciding a Hedging Auction, and settling the units that it left unsold."""
