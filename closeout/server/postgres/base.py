"""The backend itself, in the module where Django looks for it."""

import math
import time
from typing import Any
from weakref import WeakKeyDictionary

import psycopg

from closeout.server.postgres.json_arrays import JsonArrayDumper
from closeout.server.postgres.reserved_pools import WithReserves
from closeout.server.postgres.watched import out_of_time

psycopg.adapters.register_dumper(list, JsonArrayDumper)  # Django copies these for its connections.

CHECKS = 3  # A connection that was being made as the others failed may be as dead as they are.
_drained_at = WeakKeyDictionary[Any, float]()


class DatabaseWrapper(WithReserves):
    """Django's wrapper, which checks each connection as it comes from the pool."""

    def get_new_connection(self, conn_params: dict[str, Any]) -> Any:
        """A connection from the pool. If it is dead, the whole pool is replaced.

        The pool's own check would wait 1, 2, 4, 8 seconds between one dead connection and the
        next, and so fail bids long after the database was back.
        """
        for _ in range(CHECKS):
            connection = super().get_new_connection(conn_params)
            if self.pool is None:
                return connection
            try:
                connection.check()
            except psycopg.Error:
                # Once for all that fail together, or each would drop the others' new connections.
                if connection.made_at > _drained_at.get(self.pool, -math.inf):
                    _drained_at[self.pool] = time.monotonic()
                    self.pool.drain()
                self.pool.putconn(connection)
                if out_of_time():
                    raise
            else:
                return connection
        return super().get_new_connection(conn_params)
