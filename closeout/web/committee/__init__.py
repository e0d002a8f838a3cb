"""The committee's pages, in the Django admin."""

# This package is no Django app, so the admin would not discover the pages by itself.
from closeout.web.committee import admin

__all__ = ["admin"]
