"""The Default Management Committee, 4.1: what its members see in the admin, and their advice."""
