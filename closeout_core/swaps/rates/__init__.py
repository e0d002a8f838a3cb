"""Floating rates by Chapter II 2.2.5: what is fixed already, and what a curve must supply."""
