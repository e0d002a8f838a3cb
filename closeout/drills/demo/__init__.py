"""The demo: a drill in progress, among plainly fictional firms."""
