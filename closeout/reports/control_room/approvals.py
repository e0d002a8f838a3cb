"""What waits for a second operator: who can approve it, and until when."""

from collections.abc import Iterable
from datetime import datetime

from django.urls import reverse

from closeout.reports.control_room.next_step import NextStep
from members.defaults.actions import action_of
from members.defaults.models import Proposal
from members.models import OPERATOR, Role


def deadline_and_approvers(proposal: Proposal) -> tuple[datetime | None, list[str]]:
    action = action_of(proposal)
    return action.deadline(proposal), sorted(map(str, action.approvers(proposal)))


def approval_steps(role: Role, pending: Iterable[Proposal], now: datetime) -> list[NextStep]:
    steps = []
    for proposal in pending:
        due_at, able = deadline_and_approvers(proposal)
        if due_at and due_at <= now:
            due_at, text, action = None, "it was not approved in time", "Clear it away"
        elif str(role) in able:
            text, action = f"{proposal.proposed_by} asks for your approval", "Review it"
        else:
            text, action = f"waiting for {' or '.join(able) or 'a second operator'}", "See it"
        steps.append(
            NextStep(
                text=f"{proposal.title}: {text}.",
                action=action if role.kind == OPERATOR else "See it",
                url=reverse("proposal", args=[proposal.id]),
                due_at=due_at,
                reading=True,
            )
        )
    return steps
