"""The check of a password, made so that guessing gains nothing, and yet locks nobody out.

After too many failures for a username or from an address, the password counts only together with
the second factor's code, and a refusal does not say which was wrong. The owner has both.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from ipaddress import IPv6Address, ip_network

from django.conf import settings
from django.contrib.auth import authenticate
from django.db import connection
from django.http import HttpRequest

from closeout.callers import rate_limits
from closeout.web.sign_in import second_factor
from journal import clock
from members.models import User

NAME_TRIES, NAME_SECONDS = 5, 60
ADDRESS_TRIES, ADDRESS_SECONDS = 30, 2
TURN_SECONDS = 10
_turn = threading.Lock()


class TooManyFailures(Exception):
    """The refusal of an attempt after too many failures, with the seconds to wait."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


@dataclass(frozen=True)
class CheckedUser:
    """A user whose password was right, and whether a right code came with it."""

    user: User
    with_code: bool


def check(request: HttpRequest, username: str, password: str, code: str) -> CheckedUser | None:
    # Taken first and given back on success, or guesses sent all at once would go uncounted.
    name, network = ("name", username.lower()), ("network", _network(request))
    crowded = rate_limits.allowance.take(network, ADDRESS_TRIES, ADDRESS_SECONDS)
    if crowded and not code and settings.SECOND_FACTOR:
        raise TooManyFailures(crowded)
    guessed = rate_limits.allowance.take(name, NAME_TRIES, NAME_SECONDS)
    with _one_at_a_time() if crowded else nullcontext():
        user = authenticate(request, username=username, password=password)
    passed = None
    if isinstance(user, User):
        if not settings.SECOND_FACTOR or not (crowded or (guessed and user.authenticator)):
            passed = CheckedUser(user, with_code=False)
        with suppress(
            rate_limits.TooFast
        ):  # Its message would give away that the password is right.
            if code and user.authenticator and second_factor.accepts(user, code, clock.now()):
                passed = CheckedUser(user, with_code=True)
    if passed is None and (crowded or guessed):
        raise TooManyFailures(max(crowded, guessed))
    if passed and not crowded:
        rate_limits.allowance.give_back(network, ADDRESS_SECONDS)
    if passed and not guessed:
        rate_limits.allowance.give_back(name, NAME_SECONDS)
    return passed


def _network(request: HttpRequest) -> str:
    """The network that an attempt came from. One IPv6 subscriber holds a whole /64."""
    address: str = request.META.get("REMOTE_ADDR", "")
    try:
        six = IPv6Address(address)
    except ValueError:
        return address
    return str(six.ipv4_mapped or ip_network((int(six), 64), strict=False))


@contextmanager
def _one_at_a_time() -> Iterator[None]:
    """Wait for the turn to check a password.

    Hashing is slow by design: a flood gets one core, and waits without a database connection.
    """
    if not connection.in_atomic_block:
        connection.close()
    if not _turn.acquire(timeout=TURN_SECONDS):
        raise TooManyFailures(TURN_SECONDS)
    try:
        yield
    finally:
        _turn.release()
