"""Each firm's access area (5.3), the e-mail that points to it, and changes to the rules (6.2)."""
