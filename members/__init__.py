"""The clearing house, its members and their standing, and the people who act for each."""
