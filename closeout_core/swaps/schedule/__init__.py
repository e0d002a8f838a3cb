"""From terms to dates and day count fractions, for thousands of legs at a time."""
