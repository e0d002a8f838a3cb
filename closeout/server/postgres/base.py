"""The backend itself, in the module where Django looks for it."""

from typing import Any

import psycopg

from closeout.server.postgres.json_arrays import JsonArrayDumper
from closeout.server.postgres.reserved_pools import WithReserves
from closeout.server.postgres.watched import out_of_time

psycopg.adapters.register_dumper(list, JsonArrayDumper)  # Django copies these for its connections.


class DatabaseWrapper(WithReserves):
    """Django's wrapper, which checks each connection as it comes from the pool."""

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """A connection from the pool. If it is dead, the whole pool is replaced.

        The pool's own check would wait 1, 2, 4, 8 seconds between one dead connection and the
        next, and so fail bids long after the database was back.
        """
        connection = super().get_new_connection(conn_params)
        if self.pool is None:
            return connection
        try:
            connection.check()
        except psycopg.Error:
            self.pool.drain()
            self.pool.putconn(connection)
            if out_of_time():
                raise
            return super().get_new_connection(conn_params)
        return connection
