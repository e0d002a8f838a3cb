from contextlib import suppress

from django.http import HttpResponse
from django.urls import reverse

from auctions.phoned import phoned_price
from committee.advice import advice_views
from defaults import proposals
from defaults.models import Proposal
from journal.refusals import NotFound
from members.models import HOUSE, OPERATOR
from portal.calls import Call
from portal.forms import ReasonForm
from portal.pages import FORM, POST, done, form_page, page, show


def _afterwards(proposal: Proposal) -> str:
    return reverse("default", args=[proposal.default_id]) if proposal.default_id else "/control/"


@page(*HOUSE)
def proposal_page(call: Call, proposal_id: int) -> HttpResponse:
    proposal = proposals.proposal_for(call.role, proposal_id)
    view = proposals.proposal_view(proposal)
    advice = advice_views(call.role, auction=view.subject) if view.action == "announce" else []
    price = None
    if view.action == "phoned":
        with suppress(NotFound):
            price = phoned_price(call.role, proposal, call.now)
    return show(
        call,
        "control/proposal",
        proposal=view,
        advice=advice,
        price=price,
        back=_afterwards(proposal),
    )


@page(OPERATOR, methods=POST)
def approve(call: Call, proposal_id: int) -> HttpResponse:
    proposal = proposals.approve(call.role, proposal_id, call.now)
    return done(call, f"Approved and done: {proposal.title}.", _afterwards(proposal))


@page(OPERATOR, methods=FORM)
def reject(call: Call, proposal_id: int) -> HttpResponse:
    proposal = proposals.proposal_for(call.role, proposal_id)

    def act(why: proposals.Reasoned) -> HttpResponse:
        proposals.reject(call.role, proposal_id, why, call.now)
        return done(call, f"Rejected: {proposal.title}.", _afterwards(proposal))

    back = reverse("proposal", args=[proposal_id])
    title = f"Reject: {proposal.title}"
    return form_page(call, ReasonForm(call), act, back, title=title, button="Reject")
