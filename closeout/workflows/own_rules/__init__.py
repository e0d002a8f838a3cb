"""A house's own rules: trying them, and adopting them."""
