"""The committee's pages, in the Django admin."""
