"""The cleared book's part of the route table, with what its routes need."""

ROUTES = {}
BODIES = {}


def arguments(world):
    """Called before any auction. It gives the values of these routes' arguments, by name."""
    return {}
