"""What waits for a second operator: who can approve it, and until when."""

from collections.abc import Iterable
from datetime import datetime

from django.urls import reverse

from auctions.models import Auction, PhonedBid
from auctions.window import DRAIN
from closeout.reports.control_room.next_step import NextStep
from members.defaults.models import Proposal
from members.models import OPERATOR, Role
from members.people import active_roles


def deadline(proposal: Proposal) -> datetime | None:
    """Only for showing: the handler that carries it out makes the real check."""
    if proposal.action == "announce":
        opens_at = proposal.payload["opens_at"]
        return datetime.fromisoformat(opens_at) if opens_at else None
    if proposal.action not in ("extend", "cancel", "override", "phoned"):
        return None
    closes_at = Auction.objects.values_list("closes_at", flat=True).get(id=proposal.subject)
    return closes_at + DRAIN if closes_at and proposal.action == "phoned" else closes_at


def approvers(proposal: Proposal) -> list[str]:
    roles = active_roles().filter(house=proposal.house_id, kind=OPERATOR, sponsor=None)
    if proposal.action == "phoned":
        roles = roles.filter(id__in=PhonedBid.objects.filter(proposal=proposal).values("approver"))
    return sorted(map(str, roles.exclude(id=proposal.proposed_by_id)))


def approval_steps(role: Role, pending: Iterable[Proposal], now: datetime) -> list[NextStep]:
    steps = []
    for proposal in pending:
        due_at, able = deadline(proposal), approvers(proposal)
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
