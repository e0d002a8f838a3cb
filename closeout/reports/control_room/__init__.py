"""A default at a glance: what is next, what waits, and what has gone wrong."""
