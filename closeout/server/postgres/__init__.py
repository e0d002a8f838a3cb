"""Django's PostgreSQL backend, quick to recover from a restart of the server."""

from contextlib import suppress

from psycopg_pool import ConnectionPool, PoolClosed, PoolTimeout


def keep_trying(pool: ConnectionPool) -> None:
    """Make a pool that has given up connect again, if any request is waiting.

    A pool that has given up starts again only when newly asked, and not for those who wait.
    """
    if pool.get_stats()["requests_waiting"]:
        with suppress(PoolTimeout, PoolClosed):
            pool.putconn(pool.getconn(timeout=0.1))
