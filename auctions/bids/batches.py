"""A batch of one auction's bids: one query for their tokens, one transaction, an answer each."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any
from uuid import UUID

from django.db import (
    DatabaseError,
    Error,
    InterfaceError,
    OperationalError,
    close_old_connections,
    connection,
)

from auctions.access import auction_for
from auctions.bids import missed
from auctions.bids.arrival_order import Missed
from auctions.bids.storage import Submission, store
from auctions.models import Auction, Bid
from auctions.sealing import Unreadable
from journal.locks import change, locked
from journal.refusals import NotFound, NotStored, Refusal
from members.models import Token
from members.tokens import NotAuthenticated, authenticate_all

log = logging.getLogger("auctions.intake")
OURS = (NotStored, Missed, Unreadable)  # The refusals that are our fault.
NOT_STORED = (
    "We could not confirm your bid. Send it again now. We report this to the operators as soon "
    "as we can store anything."
)


@dataclass(frozen=True)
class TokenBid:
    """A program's bid, still unread, whose token has yet to be looked up."""

    authorization: str
    received_at: datetime
    read: Callable[[Token], Submission]  # May refuse.


@dataclass(frozen=True)
class Beat:
    """A web process's heartbeat. When it is stored, so is every bid that was in line before it."""

    process: str
    queued_at: datetime


class QueuedBid:
    """A bid in the queue, with the outcome that its sender waits for. A beat's is None."""

    def __init__(self, bid: Submission | TokenBid | Beat) -> None:
        self.bid = bid
        self.outcome: Future[Any] = Future()
        # From here it cannot be cancelled: a bid that has arrived counts, though its sender goes.
        self.outcome.set_running_or_notify_cancel()


def answer(auction_id: UUID, batch: list[QueuedBid]) -> None:
    """Store a batch, and give each bid its outcome whatever goes wrong.

    No sender hears of a bid before it is committed.
    """
    with _failing(*batch):
        _read(auction_id, [(each, each.bid) for each in batch if isinstance(each.bid, TokenBid)])
        read = [(each, each.bid) for each in batch if isinstance(each.bid, Submission)]
        beats = {each.bid.process: each.bid.queued_at for each in batch if type(each.bid) is Beat}
        if not missed.are_recorded(auction_id):
            beats = {}  # On a full disk a beat can fit where a bid and its alert do not.
        if read or beats:
            _store(auction_id, [submission for _, submission in read], beats)
        for _, submission in read:
            if isinstance(submission.answer, OURS):
                missed.keep(auction_id, submission.bidder.code, partial(_itself, submission))
        # Receipts go first, as each refusal costs a query.
        for each, submission in read:
            if isinstance(submission.answer, Bid):
                each.outcome.set_result(submission.answer)
        missed.record_all()
        for each in batch:
            with _failing(each):
                if not each.outcome.done():
                    _refuse(auction_id, each.bid)
                    each.outcome.set_result(None)


@contextmanager
def _failing(*concerned: QueuedBid) -> Iterator[None]:
    """Make an error in the block the outcome of these bids, raised where they are awaited."""
    try:
        yield
    except BaseException as error:
        for each in concerned:
            if not each.outcome.done():
                each.outcome.set_exception(error)


def _itself(submission: Submission) -> Submission:
    return submission


def _read(auction_id: UUID, unread: list[tuple[QueuedBid, TokenBid]]) -> None:
    """Make each program's bid a `Submission`, or refuse it."""
    try:
        tokens = _tokens([bid for _, bid in unread])
    except Error:
        for each, bid in unread:
            missed.keep(auction_id, "a firm that is not known yet", partial(_read_alone, bid))
            each.outcome.set_exception(NotStored("not_stored", NOT_STORED))
        return
    for (each, bid), token in zip(unread, tokens, strict=True):
        with _failing(each):
            each.bid = _read_with(bid, token)


def _read_with(bid: TokenBid, token: Token | NotAuthenticated) -> Submission:
    if isinstance(token, NotAuthenticated):
        raise token
    return bid.read(token)


def _read_alone(bid: TokenBid) -> Submission:
    return _read_with(bid, *_tokens([bid]))


def _tokens(bids: list[TokenBid]) -> list[Token | NotAuthenticated]:
    """The token of each bid, or its refusal. A connection that was lost is replaced once."""
    presented = [(bid.authorization, bid.received_at) for bid in bids]
    try:
        return authenticate_all(presented) if bids else []
    except DatabaseError:
        close_old_connections()
        return authenticate_all(presented)


def _store(
    auction_id: UUID, submissions: list[Submission], beats: dict[str, datetime], tries: int = 2
) -> None:
    used, may_repeat = None, False
    failure: Refusal = NotStored("not_stored", NOT_STORED)
    try:
        with change():
            used, may_repeat = connection.connection, True
            auction = locked(Auction(id=auction_id), "obligations", "record", "outcome")
            store(auction, submissions, beats)
            # From here it may commit unheard, and only a key tells a second copy from a new bid.
            may_repeat = all(each.key for each in submissions)
        return
    except Auction.DoesNotExist:
        failure = NotFound("auction")
    except (OperationalError, InterfaceError) as error:
        # On a new connection the bids keep their time, which their senders' repeats would not.
        if may_repeat and tries > 1 and connection.connection is not used:
            _store(auction_id, submissions, beats, tries - 1)
            return
        # The database's own message may quote the row, and with it the price.
        what = "a bid" if submissions else "a heartbeat"
        log.error("%s in %s could not be stored: %s", what, auction_id, type(error).__name__)
    except Exception:
        if len(submissions) + bool(beats) > 1:  # It may be one bid's fault, and no other's.
            for each in sorted(submissions, key=lambda each: each.received_at):
                _store(auction_id, [each], {})
            return
        log.exception("a bid in %s could not be stored", auction_id)
    for each in submissions:
        each.answer = failure


def _refuse(auction_id: UUID, bid: Submission | TokenBid | Beat) -> None:
    """Raise why a bid was not taken. Nobody needs to hear of a beat."""
    if isinstance(bid, Submission):
        if not isinstance(bid.answer, OURS):
            # A bid that is taken proves the right to see its auction. A refusal does not.
            auction_for(bid.by, auction_id)
        bid.bid()
