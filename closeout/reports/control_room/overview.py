"""A default at a glance, with the next step."""

from datetime import datetime
from typing import Literal

from django.urls import reverse
from pydantic import Field

from auctions.access import auctions_for
from auctions.models import Auction
from auctions.views import AuctionView, auction_views
from closeout.apps.committee.objections import open_objections
from closeout.apps.fund.loss_account.amendment import facts_of
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.fund.waterfall.publication import is_published
from closeout.apps.fund.waterfall.recoveries import recovery_in
from closeout.reports.control_room import alerts, sale_steps
from closeout.reports.control_room.approvals import approval_steps
from closeout.reports.control_room.fund_steps import finishing_steps
from closeout.reports.control_room.next_step import NextStep
from closeout_core.money import ZERO
from closeout_core.values import Amount, Frozen
from members.defaults.access import DefaultView, default_view
from members.defaults.facts import Facts
from members.defaults.models import Default
from members.defaults.proposals import ProposalView, proposal_view, proposals_for
from members.models import HOUSE, Role

Stage = Literal["portfolio", "auctions", "loss", "finished"]
STAGES: dict[Stage, str] = {
    "portfolio": "Load the portfolio",
    "auctions": "Hedge and sell",
    "loss": "Share out the loss",
    "finished": "Finished",
}


class Overview(Frozen):
    """A default's stage, next steps, loss, auctions and waiting proposals."""

    default: DefaultView
    stage: Stage
    steps: list[NextStep]
    loss: Amount
    uncovered: Amount
    provisional: bool
    published: bool
    facts: Facts
    auctions: list[AuctionView]
    pending: list[ProposalView]
    rejected: ProposalView | None = Field(description="The last proposal, if another refused it.")


def overview(role: Role, default: Default, now: datetime) -> Overview:
    role.require(*HOUSE)
    case, result = case_and_result(default)
    auctions = auctions_for(role).filter(default=default).exclude(state=Auction.State.REJECTED)
    proposals = proposals_for(role).filter(default=default)
    pending, last = list(proposals.filter(state="pending")), proposals.first()
    uncovered, published = sum(result.uncovered.values(), ZERO), is_published(default, case)
    unsold, running = (
        sale_steps.unsold_units(default, case),
        [*sale_steps.running_steps(default, now)],
    )
    steps = [
        *alerts.missed_bids(default),
        *alerts.stale_figures(default, now),
        *alerts.objection_steps(open_objections(default), now),
        *approval_steps(role, pending, now),
        *running,
        *sale_steps.hand_over_steps(default),
    ]
    stage: Stage = "finished" if default.finished_at else "loss"
    if not default.finished_at and (unsold or running or _nothing_known(default, result.losses)):
        loading = list(sale_steps.portfolio_steps(default))
        stage = "portfolio" if loading and not auctions.exists() else "auctions"
        steps += [*loading, *(s for unit in unsold for s in sale_steps.unit_steps(default, unit))]
        steps += alerts.stale_market(default, now)
    elif not any(proposal.action in ("demand", "publish", "finish") for proposal in pending):
        to_read = [reverse(name, args=[default.id]) for name in ("waterfall", "default-report")]
        closing = finishing_steps(default, recovery_in(case, result), published, now)
        steps += [NextStep(**dict(step), reading=step.url in to_read) for step in closing]
    refused = last and last.state == "rejected" and last.decided_by != last.proposed_by
    return Overview(
        default=default_view(default),
        stage=stage,
        steps=[*steps, *alerts.notices_due(default), *alerts.unreached(default)],
        loss=sum(result.losses.values(), ZERO),
        uncovered=uncovered,
        provisional=result.provisional,
        published=published,
        facts=facts_of(default),
        auctions=auction_views(role, auctions, now),
        pending=[proposal_view(proposal) for proposal in pending],
        rejected=proposal_view(last) if last and refused and not default.finished_at else None,
    )


def _nothing_known(default: Default, losses: dict[str, Amount]) -> bool:
    """Declared without figures: the trades are yet to come, so it is too soon to share a loss."""
    begun = default.batches.exclude(accepted_at=None).exists() or default.auctions.exists()
    return not (begun or default.items.exists() or any(losses.values()))
