"""How often each caller may ask. Counted in memory, so a bid waits for no database or Redis."""

import math
import threading
import time
from collections import OrderedDict
from collections.abc import Hashable

from django.conf import settings

from journal.refusals import Refusal
from members.models import Role, User

BURST_SECONDS = 10
MOST_KEYS = 100_000


class TooFast(Refusal):
    """The refusal of a caller who is over its rate, with the seconds to wait."""

    status = 429

    def __init__(self, cause: str, seconds: float) -> None:
        self.seconds = math.ceil(seconds)
        super().__init__("too_fast", f"{cause} Try again in {self.seconds} s.")


class Allowance:
    """A leaky bucket for each key."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.empty_at: OrderedDict[Hashable, float] = OrderedDict()

    def take(self, key: Hashable, burst: int, every: float) -> float:
        """Count one more for a key. Returns 0 if it is allowed, or else the seconds until it is."""
        with self.lock:
            now = _clock()
            backlog = max(self.empty_at.get(key, now) - now, 0)
            if (wait := backlog - (burst - 1) * every) > 1e-6:
                return wait
            self.empty_at[key] = now + backlog + every
            self.empty_at.move_to_end(key)
            if len(self.empty_at) > MOST_KEYS:
                self.empty_at.popitem(last=False)
            return 0

    def give_back(self, key: Hashable, every: float) -> None:
        with self.lock:
            if key in self.empty_at:
                self.empty_at[key] -= every


def _clock() -> float:
    return time.monotonic()


allowance = Allowance()


def count(role: Role, kind: str) -> None:
    """Count a request against its caller's rate, and refuse one too many.

    The count is by person, so that no rival can use it up; and by kind, so that polling costs no
    bid.
    """
    rate = settings.RATE
    if rate and (wait := allowance.take((role.id, kind), rate * BURST_SECONDS, 1 / rate)):
        raise TooFast(f"The limit is {rate} requests a second, and nothing was done.", wait)


def count_password(user: User) -> None:
    """Count a try of a signed-in user's password, and refuse one too many.

    A browser that was left open must not serve to guess its owner's password.
    """
    if wait := allowance.take((user.id, "password"), 10, 60):
        raise TooFast("There have been too many attempts.", wait)
