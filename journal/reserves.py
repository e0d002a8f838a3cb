"""The database connections that are kept for bids, so that no other work can use them up."""

from contextvars import ContextVar
from enum import Enum


class Reserve(Enum):
    """A pool of connections beside the general one."""

    QUEUE = "queue"  # For the threads that store bids.
    TICKETS = "tickets"  # For the requests that bring one, from a page or a draft.


CONNECTIONS = {Reserve.QUEUE: 8, Reserve.TICKETS: 4}  # No thread of the queue waits for one.
in_use: ContextVar[Reserve | None] = ContextVar("reserve", default=None)
