"""Bids, the feed, the close and the pages under load, each beside a baseline in the same run."""
