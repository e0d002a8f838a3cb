"""The pages on which a proposal is read, approved or rejected."""

import re
from contextlib import suppress
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse

from auctions import reserves
from auctions.access import auction_for
from auctions.actions import AuctionAction
from auctions.bids.phoned import EnterPhonedBid, phoned_price
from auctions.views import auction_view
from closeout.apps.committee.advice import AdviceView, advice_views
from closeout.apps.committee.standing_advice import bearing_on
from closeout.apps.fund import movement_proposals
from closeout.callers.calls import Call
from closeout.reports.control_room.approvals import deadline_and_approvers
from closeout.web.common.forms import ReasonForm
from closeout.web.common.pages import FORM, POST, done, form_page, page, show
from closeout.workflows.announce import AnnounceAuction
from closeout_core.fault_wording import told
from closeout_core.values import Faults
from journal.refusals import NotFound, Refusal
from members.defaults import proposals
from members.defaults.access import default_view
from members.defaults.actions import action_of
from members.defaults.models import Proposal
from members.models import HOUSE, OPERATOR


def _afterwards(proposal: Proposal) -> str:
    if proposal.action in movement_proposals.ACTIONS:
        return reverse("fund")
    if proposal.default_id:
        return reverse("default", args=[proposal.default_id])
    return reverse("control")


@page(*HOUSE)
def proposal_page(call: Call, proposal_id: int) -> HttpResponse:
    return _show(call, proposals.proposal_for(call.role, proposal_id))


def _show(call: Call, proposal: Proposal, refusal: str = "", status: int = 200) -> HttpResponse:
    view, auction, price = proposals.review(proposal, call.now), None, None
    advice: list[AdviceView] = []
    action, reserve = action_of(proposal), None
    if isinstance(action, AuctionAction):
        auction = auction_view(call.role, action.auction, call.now)
    if isinstance(action, AnnounceAuction):
        advice = advice_views(call.role, bearing_on(action.auction))
        reserve = reserves.reserve_view(call.role, action.auction)
    if isinstance(action, EnterPhonedBid):
        with suppress(NotFound):
            price = phoned_price(call.role, proposal, call.now)
    due_at, approvers = deadline_and_approvers(proposal)
    return show(
        call,
        "operators/proposal",
        status,
        proposal=view,
        # An auction's files are offered as downloads instead.
        summary=[row for row in view.summary if not re.fullmatch(r"File \d+", row[0])],
        default=default_view(proposal.default) if proposal.default else None,
        auction=auction,
        advice=advice,
        price=price,
        reserve=reserve,
        approvers=approvers,
        due_at=due_at,
        lapsed=due_at and due_at <= call.now,
        refusal=refusal,
        back=_afterwards(proposal),
    )


@page(OPERATOR, methods=POST)
def approve(call: Call, proposal_id: int) -> HttpResponse:
    proposal = proposals.proposal_for(call.role, proposal_id)
    try:
        proposal = proposals.approve(call.role, proposal_id, call.now)
    except (Refusal, Faults) as error:
        # Back on the proposal, where it can be rejected.
        proposal.refresh_from_db()
        return _show(call, proposal, told(error), getattr(error, "status", 400))
    return done(call, f"Approved and done: {proposal.title}.", _afterwards(proposal))


@page(OPERATOR, methods=FORM)
def reject(call: Call, proposal_id: int) -> HttpResponse:
    proposal = proposals.proposal_for(call.role, proposal_id)
    own = proposal.proposed_by_id == call.role.id
    verb, past = ("Take back", "Taken back") if own else ("Reject", "Rejected")

    def act(why: proposals.Reasoned) -> HttpResponse:
        proposals.reject(call.role, proposal_id, why, call.now)
        return done(call, f"{past}: {proposal.title}.", _afterwards(proposal))

    form, back = ReasonForm(call), reverse("proposal", args=[proposal_id])
    form.intro = "Nothing of it is carried out. The other operators and the auditors read why."
    return form_page(call, form, act, back, title=f"{verb}: {proposal.title}", button=verb)


@page(OPERATOR, methods=POST)
def read_reserve(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    reserves.read(call.role, auction, call.now)
    proposal = auction.default.proposals.get(action=AnnounceAuction.key, subject=str(auction.id))
    return done(call, "It is journalled that you have seen this price.", "proposal", proposal.id)
