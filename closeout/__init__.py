"""Wiring: settings, routes, the server, Celery and the command line."""
