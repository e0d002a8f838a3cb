"""The pools that hold the connections of `journal.reserves`."""

from contextvars import Context
from typing import Any, ClassVar

from django.db.backends.postgresql import base
from psycopg_pool import ConnectionPool

from closeout.server.postgres.watched import seconds_left
from journal import reserves
from journal.reserves import Reserve


class ReservedPool(ConnectionPool[Any]):
    """A pool for which a thread waits no longer than it may wait for a statement."""

    def getconn(self, timeout: float | None = None) -> Any:
        return super().getconn(min(timeout or self.timeout, max(seconds_left(), 0)))


class WithReserves(base.DatabaseWrapper):
    """Django's wrapper, which takes its connection from the reserve that is in use, if any."""

    _reserves: ClassVar[dict[tuple[str, Reserve], ConnectionPool]] = {}

    @property
    def pool(self) -> Any:
        general: Any = super().pool
        if general is None or (reserve := reserves.in_use.get()) is None:
            return general
        if (self.alias, reserve) not in self._reserves:
            sizes = {"min_size": 1, "max_size": reserves.CONNECTIONS[reserve]}
            options = self.settings_dict["OPTIONS"]["pool"] | sizes
            configure = self._configure_connection  # type: ignore[attr-defined]
            made = ReservedPool(kwargs=general.kwargs, open=False, configure=configure, **options)
            self._reserves.setdefault((self.alias, reserve), made)
        return self._reserves[self.alias, reserve]

    def close_pool(self) -> None:
        for reserve in Reserve:
            if pool := self._reserves.pop((self.alias, reserve), None):
                pool.close()
        Context().run(super().close_pool)  # In a context with no reserve.

    def open_reserves(self) -> None:
        """Connect now, as others may later take all the connections that the server allows."""
        for reserve in Reserve:
            (context := Context()).run(reserves.in_use.set, reserve)
            context.run(lambda: self.pool.open())
