"""A house's own rules: their model, their file, and the words in which they are told."""
