"""Four eyes: one operator proposes a step, and it is carried out when another approves it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Annotated, Literal

from django.db.models import QuerySet
from pydantic import BaseModel, Field

from closeout_core.values import Frozen, Text
from journal import entries, handlers
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotFound, Refusal
from members.defaults.models import Default, Proposal
from members.models import HOUSE, OPERATOR, Role

Reason = Annotated[Text, Field(min_length=1)]


class Reasoned(Frozen):
    reason: Reason


class ProposalView(Frozen):
    id: int
    default: int | None
    action: str
    subject: str = Field(description="The id or code of what it is about.")
    title: str
    summary: list[tuple[str, str]]
    state: Literal["pending", "approved", "rejected"]
    proposed_by: str
    proposed_at: datetime
    decided_by: str | None
    decided_at: datetime | None
    note: str


def propose(
    by: Role,
    now: datetime,
    *,
    default: Default | None,
    action: str,
    subject: object,
    title: str,
    summary: Mapping[str, str],
    payload: BaseModel,
) -> Proposal:
    """`summary` says in words all that `payload` will do: it is what the approver reads."""
    by.require(OPERATOR)
    with change():
        proposal = Proposal.objects.create(
            house=by.house,
            default=default,
            action=action,
            subject=str(subject),
            title=title,
            summary=list(summary.items()),
            payload=payload.model_dump(mode="json"),
            proposed_by=by,
            proposed_at=now,
        )
        _log(proposal, by, now, "made", summary=summary)
    return proposal


def approve(by: Role, proposal_id: int, now: datetime) -> Proposal:
    with change():
        proposal = _pending(by, proposal_id)
        if proposal.proposed_by_id == by.id:
            raise NotAllowed("You proposed this, so another operator must approve it.")
        _decide(proposal, by, now, Proposal.State.APPROVED)
        # The handler checks again, as things may have changed since the proposal.
        handlers.find(f"approve.{proposal.action}")(proposal, now)
        _log(proposal, by, now, "approved")
    return proposal


def reject(by: Role, proposal_id: int, why: Reasoned, now: datetime) -> Proposal:
    """Its own proposer may do this too, to take it back."""
    with change():
        proposal = _pending(by, proposal_id)
        proposal.note = why.reason
        _decide(proposal, by, now, Proposal.State.REJECTED)
        handlers.notify(f"reject.{proposal.action}", proposal, now)
        _log(proposal, by, now, "rejected", reason=why.reason)
    return proposal


def _pending(by: Role, proposal_id: int) -> Proposal:
    by.require(OPERATOR)
    proposal = locked(proposal_for(by, proposal_id))
    if proposal.state != Proposal.State.PENDING:
        raise Refusal("already_decided", f"{proposal.decided_by} has already {proposal.state} it.")
    return proposal


def _decide(proposal: Proposal, by: Role, now: datetime, state: Proposal.State) -> None:
    proposal.state, proposal.decided_by, proposal.decided_at = state, by, now
    proposal.save()


def _log(proposal: Proposal, by: Role, now: datetime, verb: str, **detail: object) -> None:
    action, detail = f"proposal.{verb}", {"title": proposal.title, **detail}
    entries.write(proposal.house_id, proposal.default_id, now, by, action, proposal.id, **detail)


def proposals_for(role: Role) -> QuerySet[Proposal]:
    role.require(*HOUSE)
    return role.house.proposals.select_related("proposed_by__user", "decided_by__user")


def proposal_for(role: Role, proposal_id: int) -> Proposal:
    proposal = proposals_for(role).filter(id=proposal_id).first()
    if proposal is None:
        raise NotFound("proposal")
    return proposal


def proposal_view(proposal: Proposal) -> ProposalView:
    plain = ("id", "action", "subject", "title", "summary", "state", "proposed_at", "decided_at")
    return ProposalView(
        **{field: getattr(proposal, field) for field in plain},
        default=proposal.default_id,
        proposed_by=str(proposal.proposed_by),
        decided_by=str(proposal.decided_by) if proposal.decided_by else None,
        note=proposal.note,
    )
