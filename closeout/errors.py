"""The one error of the public API."""

__all__ = ["BadInput"]


class BadInput(ValueError):
    """Input that cannot be used. Each line of its text names a place and a cause."""
