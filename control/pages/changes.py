"""The pages that change an auction once it is announced."""

from collections.abc import Callable
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse

from auctions import changes, figures, invitations
from auctions.access import auction_for
from auctions.cautions import NeedsConfirmation
from auctions.models import Auction
from auctions.phoned import PhonedTicket, propose_phoned
from control.forms import changes as forms
from defaults.models import Proposal
from hedging import residual
from members.models import OPERATOR
from portal.calls import Call
from portal.forms import ActionForm
from portal.pages import FORM, done, form_page, page, proposed
from rulebook.values import Faults


def _change(
    call: Call, auction: Auction, form: ActionForm, title: str, propose: Callable[..., Proposal]
) -> HttpResponse:
    def act(value: Any) -> HttpResponse:
        return proposed(call, propose(call.role, auction, value, call.now))

    return form_page(call, form, act, reverse("control-auction", args=[auction.id]), title=title)


@page(OPERATOR, methods=FORM)
def extend(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    later = (auction.closes_at or call.now) + timedelta(minutes=15)
    form = forms.ExtensionForm(call, {"closes_at": later})
    return _change(call, auction, form, f"Extend {auction}", changes.propose_extension)


@page(OPERATOR, methods=FORM)
def cancel(call: Call, auction_id: UUID) -> HttpResponse:
    auction, form = auction_for(call.role, auction_id), forms.CancellationForm(call)
    return _change(call, auction, form, f"Cancel {auction}", changes.propose_cancellation)


@page(OPERATOR, methods=FORM)
def excuse(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    form = forms.ExcuseForm(call, auction)
    return _change(call, auction, form, f"Excuse a firm from {auction}", changes.propose_excuse)


@page(OPERATOR, methods=FORM)
def override(call: Call, auction_id: UUID) -> HttpResponse:
    auction, form = auction_for(call.role, auction_id), forms.OverrideForm(call)
    return _change(call, auction, form, f"Official figures for {auction}", figures.propose_override)


@page(OPERATOR, methods=FORM)
def second_offer(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    back = reverse("control-auction", args=[auction.id])

    def act(offer: residual.NewSecondOffer) -> HttpResponse:
        residual.make_second_offer(call.role, auction, offer, call.now)
        return done(call, "The second offer is out.", back)

    form = forms.SecondOfferForm(call, {"seconds": 15})
    return form_page(call, form, act, back, title=f"Second offer in {auction}")


@page(OPERATOR, methods=FORM)
def admit(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    back = reverse("control-auction", args=[auction.id])

    def act(admission: invitations.Admission) -> HttpResponse:
        invitations.admit(call.role, auction, admission, call.now)
        return done(call, f"{admission.member} is invited.", back)

    form = forms.AdmissionForm(call, auction)
    return form_page(call, form, act, back, title=f"Admit a bidder to {auction}")


@page(OPERATOR, methods=FORM)
def phoned(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)

    def act(ticket: PhonedTicket) -> HttpResponse:
        try:
            return proposed(call, propose_phoned(call.role, auction, ticket, call.arrived))
        except NeedsConfirmation as doubt:
            raise Faults(
                [("confirm", each.message.rstrip(".")) for each in doubt.warnings]
            ) from None

    form, back = forms.PhonedForm(call, auction), reverse("control-auction", args=[auction.id])
    return form_page(call, form, act, back, title=f"A bid by phone in {auction}")
