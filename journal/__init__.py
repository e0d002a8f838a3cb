"""The append-only record, the locks around it, due jobs, and the feed that follows from it."""
