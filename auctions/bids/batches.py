"""A batch of one auction's bids: one query for their tokens, one transaction, an answer each."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db import DatabaseError, close_old_connections

from auctions import audiences
from auctions.access import auction_for
from auctions.bids.storage import Missed, Submission, store
from auctions.models import Auction, Bid
from closeout_core.values import Faults
from journal import clock
from journal.locks import change, locked
from journal.refusals import NotFound, NotStored, Refusal
from members.models import Token
from members.tokens import NotAuthenticated, authenticate_all

log = logging.getLogger("auctions.intake")
missed_log = logging.getLogger("auctions.bidding")
NOT_STORED = "We could not confirm your bid. Send it again now; the operators are alerted."


@dataclass(frozen=True)
class TokenBid:
    """A program's bid, still unread, whose token has yet to be looked up."""

    authorization: str
    received_at: datetime
    read: Callable[[Token], Submission]  # May refuse.


class QueuedBid:
    """A bid in the queue, with the outcome that its sender waits for."""

    def __init__(self, bid: Submission | TokenBid) -> None:
        self.bid = bid
        self.outcome: Future[Bid] = Future()
        # From here it cannot be cancelled: a bid that has arrived counts, though its sender goes.
        self.outcome.set_running_or_notify_cancel()


def answer(auction_id: UUID, batch: list[QueuedBid]) -> None:
    """Store a batch, and give each bid its outcome whatever goes wrong.

    No sender hears of a bid before it is committed.
    """
    with _failing(*batch):
        _read([(each, each.bid) for each in batch if isinstance(each.bid, TokenBid)])
        read = [(each, each.bid) for each in batch if isinstance(each.bid, Submission)]
        if read:
            _store(auction_id, [submission for _, submission in read])
        # Receipts go first, as each refusal costs a query.
        for each, submission in sorted(read, key=lambda pair: not isinstance(pair[1].answer, Bid)):
            with _failing(each):
                each.outcome.set_result(_outcome(auction_id, submission))


@contextmanager
def _failing(*concerned: QueuedBid) -> Iterator[None]:
    """Make an error in the block the outcome of these bids, raised where they are awaited."""
    try:
        yield
    except BaseException as error:
        for each in concerned:
            if not each.outcome.done():
                each.outcome.set_exception(error)


def _read(unread: list[tuple[QueuedBid, TokenBid]]) -> None:
    """Make each program's bid a `SubmittedBid`, or refuse it."""
    with _failing(*(each for each, _ in unread)):
        for (each, bid), token in zip(unread, _tokens([bid for _, bid in unread]), strict=True):
            with _failing(each):
                if isinstance(token, NotAuthenticated):
                    raise token
                each.bid = bid.read(token)


def _tokens(bids: list[TokenBid]) -> list[Token | NotAuthenticated]:
    """The token of each bid, or its refusal.

    The database is asked twice if need be: the loss of an unknown sender's bid could alert nobody.
    """
    presented = [(bid.authorization, bid.received_at) for bid in bids]
    try:
        return authenticate_all(presented) if bids else []
    except DatabaseError:
        close_old_connections()
        return authenticate_all(presented)


def _store(auction_id: UUID, submissions: list[Submission]) -> None:
    failure: Exception
    try:
        with change():
            store(locked(Auction(id=auction_id), "obligations", "record", "outcome"), submissions)
        return
    except Auction.DoesNotExist:
        failure = NotFound("auction")
    except DatabaseError as error:
        # The database's own message may quote the row, and with it the price.
        log.error("a bid in %s could not be stored: %s", auction_id, type(error).__name__)
        failure = NotStored("not_stored", NOT_STORED)
    except Exception as error:
        failure = error
    for each in submissions:
        each.answer = failure


def _outcome(auction_id: UUID, submission: Submission) -> Bid:
    """The stored bid. Or it raises why there is none, and first alerts if the fault is ours."""
    told = submission.answer
    if isinstance(told, NotStored | Missed) or not isinstance(told, Bid | Refusal | Faults):
        with suppress(DatabaseError):
            _alert(auction_for(submission.by, auction_id), submission)
    elif not isinstance(told, Bid):
        # A bid that is taken proves the right to see its auction. A refusal does not.
        auction_for(submission.by, auction_id)
    return submission.bid()


def _alert(auction: Auction, failed: Submission) -> None:
    by, now = failed.by, clock.now()
    missed_log.error("an on-time bid of %s in %s was not stored", by.firm.code, auction.id)
    with change():
        locked(auction).log(
            now, by, "bid.missed", member=failed.code, received_at=failed.received_at
        )
        audiences.tell_firms(auction, [by.firm.id], "missed", now, member=failed.code)
