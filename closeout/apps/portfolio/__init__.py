"""The defaulter's trades in a default: their risk, the hedge, and the units that are auctioned."""
