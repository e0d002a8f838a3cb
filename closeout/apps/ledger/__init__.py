"""The default fund's books: who holds what in it, and every change to that."""
