"""What-if: the waterfall on supposed bids and losses. Nothing here is stored."""
