"""For a firm that wants it: a bid counts only once a second person there has approved it."""

from datetime import datetime
from uuid import UUID

from django.db.models import QuerySet

from auctions import audiences
from auctions.bids import placement
from auctions.bids.storage import Submission, require_on_time
from auctions.bids.tickets import InWords, Prices, Ticket, in_words, prices_of, stored
from auctions.bids.warnings import BidWarning, NeedsConfirmation
from auctions.models import Auction, Bid, Draft
from journal import feed
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotFound, Refusal
from members.models import COORDINATORS, TRADER, Role, Token


# A bid that waits for a second person in the firm, with its words and warnings.
class DraftView(Prices):
    id: UUID
    member: str
    drafted_by: str
    drafted_at: datetime
    words: InWords
    warnings: list[BidWarning]


def draft_bid(
    by: Role, auction: Auction, ticket: Ticket, now: datetime, token: Token | None = None
) -> Draft:
    """It replaces the firm's earlier draft, so that an approver is never left with a choice."""
    check = placement.check_bid(by, auction, ticket)
    if check.warnings and not ticket.confirm:
        raise NeedsConfirmation(check.warnings)
    with change():
        auction = locked(auction)
        require_on_time(auction, now)
        member = placement.invitation_for(auction, by.firm, ticket.member).member
        _waiting(by, auction).filter(member=member).update(ended_at=now)
        draft = auction.drafts.create(
            member=member,
            drafted_by=by,
            token=token,
            drafted_at=now,
            content=stored(prices_of(ticket, auction)),
            warnings=[warning.model_dump() for warning in check.warnings],
        )
        _tell(by, auction, draft, "bid.drafted", now)
    return draft


def approve_draft(
    by: Role, auction: Auction, draft_id: UUID, received_at: datetime, token: Token | None = None
) -> Bid:
    """The bid takes the time of its approval, which must come before the close."""
    by.require(TRADER, *COORDINATORS)
    draft = auction.drafts.filter(id=draft_id, drafted_by__member=by.firm).first()
    if draft is None:
        raise NotFound("draft")
    if draft.drafted_by == by:
        raise NotAllowed("You drafted this bid, so a colleague must approve it.")
    if _hands(draft.drafted_by, draft.token) & _hands(by, token):
        raise NotAllowed(
            "One person could have sent both the draft and this approval, as whoever makes a "
            "token for a colleague can use it. Somebody else must approve, with their own sign-in."
        )

    def claim() -> None:
        if not _waiting(by, auction).filter(id=draft.id).update(ended_at=received_at):
            raise Refusal("out_of_date", "This draft has been replaced or discarded.")

    ticket = Ticket(**draft.content, member=draft.member.code, confirm=True)
    approval = Submission(by, by.firm, ticket, received_at, f"draft {draft.id}", claim)
    return placement.submit(auction.id, approval)


def _hands(role: Role, token: Token | None) -> set[int]:
    """The users who may be behind a request."""
    return {role.user_id, token.seen_by_id} if token and token.seen_by_id else {role.user_id}


def discard_draft(by: Role, auction: Auction, draft_id: UUID, now: datetime) -> None:
    by.require(TRADER, *COORDINATORS)
    with change():
        auction = locked(auction)
        if not _waiting(by, auction).filter(id=draft_id).update(ended_at=now):
            raise NotFound("draft")
        _tell(by, auction, auction.drafts.get(id=draft_id), "draft.discarded", now)


def _tell(by: Role, auction: Auction, draft: Draft, action: str, now: datetime) -> None:
    auction.log(now, by, action, member=draft.member.code, draft=draft.id)
    feed.publish(auction.id, [audiences.of_role(by)], "draft", now)


def _waiting(role: Role, auction: Auction) -> QuerySet[Draft]:
    return auction.drafts.filter(drafted_by__member=role.firm, ended_at=None)


def draft_view(draft: Draft, auction: Auction) -> DraftView:
    prices = Prices.model_validate(draft.content)
    return DraftView(
        **dict(prices),
        id=draft.id,
        member=draft.member.code,
        drafted_by=str(draft.drafted_by),
        drafted_at=draft.drafted_at,
        words=in_words(prices, auction, draft.member.code),
        warnings=draft.warnings,
    )


def draft_views(role: Role, auction: Auction) -> list[DraftView]:
    waiting = _waiting(role, auction).select_related("member", "drafted_by__user")
    return [draft_view(draft, auction) for draft in waiting]
