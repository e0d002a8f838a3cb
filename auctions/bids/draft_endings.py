"""Drafts that never became bids: their lapse, and the trace of each, which holds no price."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from pydantic import Field

from auctions import audiences, bidder_notices
from auctions.models import Auction, Draft
from closeout_core.values import Frozen
from journal import feed
from journal.entries import CLOCK
from members.models import Role
from members.notices import sending


class EndedDraft(Frozen):
    """A draft that never became a bid."""

    id: UUID
    member: str
    drafted_by: str
    drafted_at: datetime
    ending: Literal["replaced", "discarded", "lapsed", "ended"] = Field(
        description="`ended` if release 1.0.0 replaced or discarded it, as that did not say which."
    )
    ended_at: datetime
    ended_by: str | None


def key_of(draft: Draft) -> str:
    """The Idempotency-Key of the bid that an approval makes."""
    return f"draft {draft.id}"


def lapse_drafts(auction: Auction, now: datetime) -> None:
    """End the waiting drafts at the close or the cancellation. Needs the auction's lock."""
    waiting = auction.drafts.filter(ended_at=None)
    for draft in waiting.select_related("member", "drafted_by__user", "drafted_by__member"):
        by, code = draft.drafted_by, draft.member.code
        auction.log(now, CLOCK, "draft.lapsed", member=code, draft=draft.id, drafted_by=str(by))
        feed.publish(auction.id, [audiences.of_role(by)], "draft", now)
        subject = f"A draft in {auction} has lapsed"
        text = f"{by} drafted a bid for {draft.member}. Nobody approved it, so it never counted."
        sending.send([by.firm], "draft", subject, text, bidder_notices.link(auction), now)
    waiting.update(ended_at=now, ending=Draft.Ending.LAPSED)


def ended_drafts(role: Role, auction: Auction) -> list[EndedDraft]:
    own = auction.drafts.filter(drafted_by__member=role.firm).defer("sealed")
    if auction.state == Auction.State.ANNOUNCED:
        own = own.exclude(ended_at=None)
    drafts = list(own.select_related("member", "drafted_by__user", "ended_by__user"))
    # Release 1.0.0 recorded no ending, and left a lapsed draft waiting.
    placed = auction.bids.filter(bidder=role.firm, key__in=map(key_of, drafts))
    approved = set(placed.values_list("key", flat=True))
    return [
        EndedDraft(
            id=draft.id,
            member=draft.member.code,
            drafted_by=str(draft.drafted_by),
            drafted_at=draft.drafted_at,
            ending=draft.ending or ("ended" if draft.ended_at else "lapsed"),
            ended_at=draft.ended_at or auction.closes_at,
            ended_by=str(draft.ended_by) if draft.ended_by else None,
        )
        for draft in drafts
        if key_of(draft) not in approved
    ]
