"""The route table's part for health and metrics."""

from tests.access.roles import EVERYONE, read

# The metrics have a token of their own, which no role holds.
ROUTES = {"healthy": read(EVERYONE), "ready": read(EVERYONE), "metrics": read(set())}
