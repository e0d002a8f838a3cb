"""The admin's pages. Importing them registers them with the site."""

from closeout.web.committee.admin import cases, organisation

__all__ = ["cases", "organisation"]
