"""Bids that arrive together share one transaction.

An auction's lock lets only one transaction run at a time, and nearly everyone bids in the last
seconds. So whichever request finds the way free stores all those that are waiting.
"""

import logging
import threading
from uuid import UUID
from weakref import WeakValueDictionary

from django.db import DatabaseError, connection

from auctions.bids.storage import Submission, store
from auctions.models import Auction
from journal.locks import change, locked
from journal.refusals import NotFound, NotStored

log = logging.getLogger("auctions.intake")
NOT_STORED = "We could not confirm your bid. Send it again now; the operators are alerted."


class _Line:
    def __init__(self) -> None:
        self.turn = threading.Condition()
        self.waiting: list[Submission] = []
        self.storing: list[Submission] = []


_lines: WeakValueDictionary[UUID, _Line] = WeakValueDictionary()
_finding = threading.Lock()


def take(auction_id: UUID, *submissions: Submission) -> None:
    """On return each has its answer, and a bid that was taken is committed."""
    if connection.in_atomic_block:  # Others' bids must not hang on this caller's commit.
        _store(auction_id, list(submissions))
        return
    with _finding:
        line = _lines.setdefault(auction_id, _Line())
    with line.turn:
        line.waiting += submissions
        submission = submissions[0]  # They stay together.
        line.turn.wait_for(lambda: not line.storing or _is_answered(line, submission))
        if _is_answered(line, submission):
            return
        line.storing, line.waiting = line.waiting, []
    try:
        _store(auction_id, line.storing)
    finally:
        with line.turn:
            line.storing = []
            line.turn.notify_all()


def _is_answered(line: _Line, submission: Submission) -> bool:
    return submission.answer is not None and all(each is not submission for each in line.storing)


def _store(auction_id: UUID, batch: list[Submission]) -> None:
    try:
        with change():
            store(locked(Auction(id=auction_id), "obligations", "record", "outcome"), batch)
    except Auction.DoesNotExist:
        for each in batch:
            each.answer = NotFound("auction")
    except BaseException as error:
        for each in batch:
            each.answer = NotStored("not_stored", NOT_STORED)
        if not isinstance(error, DatabaseError):
            raise
        # The database's own message may quote the row, and with it the price.
        log.error("a bid in %s could not be stored: %s", auction_id, type(error).__name__)
