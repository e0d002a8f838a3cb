"""A command acts once: its key is taken in the very transaction that first changes something.

So a refusal that did nothing leaves the key free, and no crash leaves an effect without its key.
A second copy waits at the key's row, is refused there, and is then given the first one's answer.
No transaction spans the request, so a service may price before its change, or commit and refuse.
"""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import TypeVar

from django.db import Error, IntegrityError, connection

from journal import clock
from journal.locks import Watch, change, watching
from journal.models import UsedKey
from journal.refusals import Refusal
from journal.sealing import BrokenSeal, Sealer, keyed_hash

log = logging.getLogger("journal.commands")

Result = TypeVar("Result")
KEPT = timedelta(days=7)
PATIENCE = timedelta(seconds=30)  # From the first copy's effect to its answer.
PAUSE_SECONDS = 0.05
PURPOSE = "commands"
LOST = b""  # In place of the answer of a request that failed after its effect.


class AnswerLost(Refusal):
    """The refusal of a repeat whose command has acted, but whose answer is not to be had."""

    def __init__(self) -> None:
        super().__init__(
            "answer_lost",
            "This was sent before and has taken effect, but its answer cannot be shown. It was "
            "not done again. Look at what is recorded before you send it anew.",
        )


class KeyReused(Refusal):
    """The refusal of a command whose key has been used already."""

    def __init__(self, message: str) -> None:
        super().__init__("key_reused", message)


class Command:
    """One copy of a request with a key. `key` is all that names it, and `content` all it says."""

    def __init__(self, key: Sequence[str], content: Iterable[str | bytes], reused: str) -> None:
        self.key, self.id = key, keyed_hash(f"{PURPOSE} key", key)
        self.fingerprint = keyed_hash(f"{PURPOSE} content {self.id}", content)
        self.reused = reused  # What a request is told if its key is taken.
        self.watch = Watch(first=self._take_key)

    @property
    def has_acted(self) -> bool:
        return self.watch.committed

    def run(self, act: Callable[[], Result]) -> Result:
        """Run `act` under this key. If it is taken, the first change raises `KeyReused`."""
        with watching(self.watch):
            return act()

    def _take_key(self) -> None:
        now = clock.now()
        UsedKey.objects.filter(id=self.id, at__lte=now - KEPT).delete()
        try:
            UsedKey.objects.create(id=self.id, fingerprint=self.fingerprint, at=now)
        except IntegrityError:
            raise KeyReused(self.reused) from None

    def keep(self, answer: bytes) -> None:
        """Stores the answer for repeats. If that fails, this copy's caller must still get it."""
        sealed = Sealer.derived(PURPOSE).seal(answer, *self.key)
        try:
            with watching(self.watch), change():
                UsedKey.objects.filter(id=self.id).update(answer=sealed)
            _forget_old_keys()
        except Error as error:
            log.error("an answer could not be kept: %s", type(error).__name__)

    def first_answer(self) -> bytes | None:
        """The answer to an earlier copy, once it has one. None if the key is free.

        It raises `KeyReused` if the key was used for something else, and `AnswerLost`.
        """
        rows = UsedKey.objects.filter(id=self.id, at__gt=clock.now() - KEPT)
        if (used := rows.first()) is None:
            return None
        if used.fingerprint != self.fingerprint:
            raise KeyReused(self.reused)
        left = min(used.at + PATIENCE - clock.now(), PATIENCE)
        sealed, end = used.answer, time.monotonic() + left.total_seconds()
        while sealed is None and time.monotonic() < end:
            if not connection.in_atomic_block:
                connection.close()  # Those who wait must leave the connections to bids.
            time.sleep(PAUSE_SECONDS)
            sealed = rows.values_list("answer", flat=True).first()
        with suppress(BrokenSeal):
            if answer := Sealer.derived(PURPOSE).open(bytes(sealed or b""), *self.key):
                return answer
        raise AnswerLost


def _forget_old_keys() -> None:
    if (old := UsedKey.objects.filter(at__lte=clock.now() - KEPT)).exists():
        with change():
            old.delete()
