"""The steps that span apps, each a function that reads from top to bottom."""
