"""Signing in, and a user's own password, authenticator and tokens."""
