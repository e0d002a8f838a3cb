"""The route table's part for health and metrics."""

ROUTES = {}
