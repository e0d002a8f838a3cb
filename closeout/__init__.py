"""The public Python API, and the wiring: settings, routes, the server, Celery and the commands.

Programs may rely on `closeout.cases`, `closeout.books`, `closeout.proofs` and `closeout.errors`,
as `docs/python.md` describes them. Every other module and package is internal.
"""
