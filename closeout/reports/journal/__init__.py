"""The journal as operators and auditors read and export it."""
