"""Wiring: the web server, the workers, their probes and logs, and backups."""
