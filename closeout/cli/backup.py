"""`closeout backup` and `closeout restore`."""
