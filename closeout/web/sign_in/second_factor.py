"""Codes from an authenticator app (RFC 6238), and recovery codes.

What has been used and what was wrong is kept in the database, so that all processes agree.
"""

import base64
import hashlib
import secrets
from contextlib import suppress
from datetime import datetime, timedelta

from cryptography.fernet import Fernet, InvalidToken
from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP
from django.utils.crypto import constant_time_compare, salted_hmac

from closeout.callers.rate_limits import TooFast
from journal.locks import change, locked
from journal.refusals import Refusal
from members.models import User

DIGITS, STEP_SECONDS = 6, 30
RECOVERY_CODES = 10
FREE_TRIES, LONGEST_WAIT = 5, 900
WAITING = "Too many codes were wrong. A recovery code works at once."


def _cipher() -> Fernet:
    key = salted_hmac("closeout.authenticator", "", algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(key))


def new_secret() -> str:
    """A new secret for an app: encrypted, as it is everywhere but on the page that shows it."""
    return _cipher().encrypt(secrets.token_bytes(20)).decode()


def setup_key(secret: str) -> str:
    return base64.b32encode(_cipher().decrypt(secret)).decode()


def generator(secret: str) -> TOTP:
    return TOTP(_cipher().decrypt(secret), DIGITS, SHA1(), STEP_SECONDS)


def _plain(code: str) -> str:
    return "".join(code.replace("-", " ").split()).lower()


def step_of(secret: str, code: str, now: datetime) -> int:
    """The half minute whose code this is, or 0. A phone's clock may be one off."""
    current = int(now.timestamp()) // STEP_SECONDS
    with suppress(InvalidToken):  # The server's key has changed. Recovery codes still work.
        codes = generator(secret)
        for step in (current + 1, current, current - 1):
            if constant_time_compare(codes.generate(step * STEP_SECONDS), _plain(code)):
                return step
    return 0


def _digest(code: str) -> str:
    # A recovery code is 80 random bits, so a fast hash is enough.
    return hashlib.sha256(_plain(code).encode(errors="replace")).hexdigest()


def log(user: User, now: datetime, action: str) -> None:
    for role in user.roles.filter(ended_at=None):
        role.log(now, action, role.id)


def pair(user: User, secret: str, step: int, now: datetime, *, replacing: bool) -> list[str]:
    """Pair an authenticator app, and return the recovery codes, of which only hashes are kept."""
    codes = ["-".join(secrets.token_hex(2) for _ in range(5)) for _ in range(RECOVERY_CODES)]
    with change():
        user = locked(user)
        if user.authenticator and not replacing:
            raise Refusal("already_paired", "This account has an authenticator. Sign in again.")
        user.authenticator, user.last_step = secret, step
        user.recovery_codes = [_digest(code) for code in codes]
        user.wrong_codes, user.codes_wait_until = 0, None
        user.save()
        log(user, now, "authenticator.paired")
    return codes


def accepts(user: User, code: str, now: datetime) -> bool:
    """Whether a code is right, which uses it up.

    Call this only after the first step, so that no stranger can make the user wait.
    """
    with change():
        user = locked(user)
        if _digest(code) in user.recovery_codes:
            user.recovery_codes.remove(_digest(code))
            log(user, now, "recovery_code.used")
        elif user.codes_wait_until and now < user.codes_wait_until:
            raise TooFast(WAITING, (user.codes_wait_until - now).total_seconds())
        elif (step := step_of(user.authenticator, code, now)) > user.last_step:
            user.last_step = step
        else:
            _note_wrong(user, now)
            return False
        user.wrong_codes, user.codes_wait_until = 0, None
        user.save()
        return True


def _note_wrong(user: User, now: datetime) -> None:
    user.wrong_codes += 1
    if (over := user.wrong_codes - FREE_TRIES) >= 0:
        seconds = min(STEP_SECONDS * 2**over, LONGEST_WAIT)
        user.codes_wait_until = now + timedelta(seconds=seconds)
        log(user, now, "code.refused")
    user.save()
