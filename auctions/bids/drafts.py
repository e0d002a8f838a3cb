"""Drafts: at a firm that wants it, a bid counts only once a second person has approved it."""

from contextlib import suppress
from datetime import datetime
from uuid import UUID

from django.db.models import QuerySet
from pydantic import Field

from auctions import audiences
from auctions.bids import placement
from auctions.bids.arrival_order import require_on_time
from auctions.bids.draft_endings import key_of
from auctions.bids.entrants import Entrants
from auctions.bids.storage import Submission
from auctions.bids.tickets import InWords, Prices, Ticket, in_words, prices_of, stored
from auctions.bids.warnings import BidWarning, require_confirmed
from auctions.models import Auction, Bid, Draft
from auctions.sealing import Unreadable
from closeout_core.proof.signatures import Json
from journal import feed
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotFound, Refusal
from journal.times import timed
from members.models import COORDINATORS, TRADER, Role, Token
from members.people import active_roles


class DraftView(Prices):
    """A bid that waits for a second person in the firm, with its words and warnings."""

    id: UUID
    member: str
    drafted_by: str
    drafted_at: datetime
    words: InWords
    warnings: list[BidWarning]
    obstacle: str = Field(description="Why it can no longer be approved; empty if it can.")


def draft_bid(
    by: Role, auction: Auction, ticket: Ticket, now: datetime, token: Token | None = None
) -> Draft:
    """Store a ticket as a draft for a second person to approve.

    It replaces the firm's earlier draft, so that an approver is never left with a choice.
    """
    check = placement.check_bid(by, auction, ticket)
    require_confirmed(ticket, check.warnings)
    with change():
        auction = locked(auction)
        require_on_time(auction, now)
        member = placement.invitation_for(auction, by.firm, ticket.member).member
        _waiting(by, auction).filter(member=member).update(
            ended_at=now, ended_by=by, ending=Draft.Ending.REPLACED
        )
        draft = Draft(
            auction=auction,
            member=member,
            drafted_by=by,
            token=token,
            drafted_at=now,
            follows=auction.bids.filter(member=member).values_list("receipt", flat=True).last(),
        )
        warnings = [warning.model_dump() for warning in check.warnings]
        draft.seal(auction, stored(prices_of(ticket, auction)), warnings)
        draft.save(force_insert=True)
        _tell(by, auction, draft, "bid.drafted", now)
    return draft


def approve_draft(
    by: Role, auction: Auction, draft_id: UUID, received_at: datetime, token: Token | None = None
) -> Bid:
    """Make a draft a bid. It takes the time of its approval, which must come before the close."""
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

    def claim(last: Json | None) -> None:
        waiting = _waiting(by, auction).filter(id=draft.id)
        if not waiting.exists():
            raise Refusal("out_of_date", "This draft has been replaced or discarded.")
        if obstacle := _outdated(draft, last):
            raise Refusal("out_of_date", f"This draft cannot be approved. {obstacle}")
        waiting.update(ended_at=received_at, ended_by=by, ending=Draft.Ending.APPROVED)

    ticket = Ticket(**draft.content, member=draft.member.code, confirm=True)
    approval = Submission(by, by.firm, ticket, received_at, key_of(draft), claim, draft.drafted_by)
    return placement.submit(auction.id, approval)


def _outdated(draft: Draft, last: Json | None) -> str:
    """What has happened since the drafting that bars an approval. `last` is the firm's receipt."""
    if not active_roles().filter(id=draft.drafted_by_id).exists():
        return f"{draft.drafted_by}, who drafted it, has been removed."
    if last is None or last["id"] == str(draft.follows):
        return ""
    came = datetime.fromisoformat(last["received_at"])
    if not draft.follows and came < draft.drafted_at:  # Release 1.0.0 noted only the time.
        return ""
    kind, at = "withdrawal" if last["withdrawn"] else "bid", timed(came, draft.member.house.zone)
    return f"It is older than the {kind} for {draft.member} of {at}, which it would undo."


def _hands(role: Role, token: Token | None) -> set[int]:
    """The users who may be behind a request."""
    return {role.user_id, token.seen_by_id} if token and token.seen_by_id else {role.user_id}


def discard_draft(by: Role, auction: Auction, draft_id: UUID, now: datetime) -> None:
    by.require(TRADER, *COORDINATORS)
    with change():
        auction = locked(auction)
        ending = {"ended_at": now, "ended_by": by, "ending": Draft.Ending.DISCARDED}
        own = auction.drafts.filter(id=draft_id, drafted_by__member=by.firm)
        if own.filter(ending=Draft.Ending.LAPSED).exists():
            return  # The close came first, and it counts no more than if it were discarded.
        if not own.filter(ended_at=None).update(**ending):
            raise NotFound("draft")
        _tell(by, auction, auction.drafts.get(id=draft_id), "draft.discarded", now)


def bid_from(role: Role, auction: Auction, draft_id: UUID) -> Bid | None:
    """The bid that one of the firm's drafts has become, if it was approved."""
    draft = auction.drafts.filter(id=draft_id, drafted_by__member=role.firm).first()
    return auction.bids.filter(bidder=role.firm, key=key_of(draft)).first() if draft else None


def _tell(by: Role, auction: Auction, draft: Draft, action: str, now: datetime) -> None:
    drafter = str(draft.drafted_by)
    auction.log(now, by, action, member=draft.member.code, draft=draft.id, drafted_by=drafter)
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
        obstacle=_obstacle(draft, auction),
    )


def _obstacle(draft: Draft, auction: Auction) -> str:
    code = draft.member.code
    entrants = Entrants(auction, [code])
    try:
        entrants.invitation(draft.drafted_by.firm, code)
    except Refusal as refusal:
        return refusal.message
    return _outdated(draft, entrants.last[code])


def draft_views(role: Role, auction: Auction) -> list[DraftView]:
    waiting = _waiting(role, auction).select_related("member", "drafted_by__user")
    views = []
    for draft in waiting:
        with suppress(Unreadable):  # It can never be approved, and the next draft replaces it.
            views.append(draft_view(draft, auction))
    return views
