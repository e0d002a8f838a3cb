"""A sealed bid, from the ticket to its receipt."""
