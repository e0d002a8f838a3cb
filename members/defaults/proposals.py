"""Proposals: reading them, and approving or rejecting one. `actions` has what each kind does."""

from datetime import datetime
from typing import Annotated, Literal

from django.db.models import QuerySet
from pydantic import Field

from closeout_core.values import Faults, Frozen, Text
from journal.locks import change, locked
from journal.refusals import NotAllowed, NotFound, Refusal
from members.defaults.actions import AnyAction, OutOfDate, action_of
from members.defaults.changed_facts import ChangedFact, changes_in
from members.defaults.models import Proposal
from members.models import HOUSE, OPERATOR, Role

MOST_CHANGES_TOLD = 5
Reason = Annotated[Text, Field(min_length=1)]


class Reasoned(Frozen):
    """The reason for a step."""

    reason: Reason


class ProposalView(Frozen):
    """A step that one operator has proposed for another to approve, and what became of it."""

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


class ProposalReview(ProposalView):
    """A proposal, with whatever by now stands in the way of its approval."""

    changes: list[ChangedFact] = Field([], description="With any, it can only be rejected.")
    obstacles: list[str] = Field([], description="Why it could not be proposed today.")


def approve(by: Role, proposal_id: int, now: datetime) -> Proposal:
    """Carry a proposal out, if it passes its checks again and its facts still hold."""
    by.require(OPERATOR)
    proposal = _pending(proposal_for(by, proposal_id))
    if proposal.proposed_by_id == by.id:
        raise NotAllowed("You proposed this, so another operator must approve it.")
    action = action_of(proposal)
    payload = action.payload_of(proposal)
    action.work_out(by, payload)
    with change():
        proposal = _pending(locked(proposal))
        action.hold()
        _decide(proposal, by, now, Proposal.State.APPROVED)
        action.check(by, payload, now)
        action.check_approval(proposal, payload, now)
        if proposal.facts is not None and (
            changes := changes_in(proposal, action.facts(payload, now))
        ):
            raise OutOfDate(_in_a_sentence(changes))
        restated = _restate(action, proposal, now)
        action.carry_out(proposal, payload, now)
        proposal.log(by, now, "approved", **restated)
    return proposal


def _in_a_sentence(changes: list[ChangedFact]) -> str:
    more = f"; and {len(changes) - MOST_CHANGES_TOLD} more" if changes[MOST_CHANGES_TOLD:] else ""
    told = "; ".join(map(str, changes[:MOST_CHANGES_TOLD]))
    return f"What this rests on has changed since it was proposed. {told}{more}."


def _restate(action: AnyAction, proposal: Proposal, now: datetime) -> dict[str, object]:
    """Keep the summary that is true of what is carried out, and give it to the journal if new."""
    if (summary := _summary_today(action, proposal, now)) == list(map(tuple, proposal.summary)):
        return {}
    proposal.summary = summary
    proposal.save(update_fields=["summary"])
    return {"summary": dict(summary)}


def _summary_today(action: AnyAction, proposal: Proposal, now: datetime) -> list[tuple[str, str]]:
    if not action.is_restated:
        return [(name, text) for name, text in proposal.summary]
    wording = action.wording(proposal.proposed_by, action.payload_of(proposal), now)
    return list(wording.summary.items())


def review(proposal: Proposal, now: datetime) -> ProposalReview:
    """A proposal as its approver would find it now. It stores nothing."""
    view = dict(proposal_view(proposal))
    if proposal.state != Proposal.State.PENDING:
        return ProposalReview(**view)
    action = action_of(proposal)
    payload, changes = action.payload_of(proposal), []
    try:
        changes = changes_in(proposal, action.facts(payload, now))
        action.check(proposal.proposed_by, payload, now)
        view["summary"] = view["summary"] if changes else _summary_today(action, proposal, now)
    except (Refusal, Faults) as error:
        causes = [cause for _, cause in error.faults] if isinstance(error, Faults) else [str(error)]
        return ProposalReview(**view, changes=changes, obstacles=causes)
    return ProposalReview(**view, changes=changes)


def reject(by: Role, proposal_id: int, why: Reasoned, now: datetime) -> Proposal:
    """Reject a proposal. Its own proposer may do this too, to take it back."""
    by.require(OPERATOR)
    with change():
        proposal = _pending(locked(proposal_for(by, proposal_id)))
        proposal.note = why.reason
        _decide(proposal, by, now, Proposal.State.REJECTED)
        action_of(proposal).on_rejection(proposal, now)
        proposal.log(by, now, "rejected", reason=why.reason)
    return proposal


def _pending(proposal: Proposal) -> Proposal:
    if proposal.state != Proposal.State.PENDING:
        raise Refusal("already_decided", f"{proposal.decided_by} has already {proposal.state} it.")
    return proposal


def _decide(proposal: Proposal, by: Role, now: datetime, state: Proposal.State) -> None:
    proposal.state, proposal.decided_by, proposal.decided_at = state, by, now
    proposal.save()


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
