"""The pages that change an auction once it is announced.

Each refuses at once what it would refuse when sent, so that nobody fills in a form for nothing.
"""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse

from auctions import changes, holds, invitations
from auctions.access import auction_for
from auctions.bids.phoned import EnterPhonedBid, PhonedTicket
from auctions.bids.warnings import NeedsConfirmation
from auctions.changes import ExtendAuction
from auctions.figures import OverrideFigures
from auctions.models import Auction
from auctions.views import auction_view
from closeout.callers.calls import Call
from closeout.web.common.forms import ActionForm
from closeout.web.common.pages import FORM, done, form_page, page, proposed
from closeout.web.operators.forms import changes as forms
from closeout.workflows import residual_offers
from closeout.workflows.cancel import CancelAuction
from closeout.workflows.decide_held import DecideHeldAuction, require_decidable
from closeout.workflows.excuse import ExcuseFirms
from closeout_core.money import written
from closeout_core.values import Faults
from hedging import residual
from hedging.format import HedgingFormat
from journal.refusals import Refusal
from journal.times import timed
from members.defaults.actions import AnyAction
from members.models import OPERATOR

Act = Callable[[Any], HttpResponse]


def _form_page(
    call: Call,
    auction: Auction,
    form: ActionForm,
    title: str,
    act: Act,
    known: Mapping[str, str] | None = None,
) -> HttpResponse:
    """A form about an auction. `known` is what the operator needs to have before them."""
    return form_page(
        call,
        form,
        act,
        _address(auction),
        "operators/change_form",
        title=title,
        auction=auction_view(call.role, auction, call.now),
        known=list((known or {}).items()),
    )


def _address(auction: Auction) -> str:
    return reverse("control-auction", args=[auction.id])


def _in_currency(form: ActionForm, auction: Auction, *names: str) -> None:
    for name in names:
        form.fields[name].label = f"{form.fields[name].label}, {auction.currency}"


def _proposing(call: Call, action: AnyAction) -> Act:
    return lambda value: proposed(call, action.propose(call.role, value, call.now))


def _running(
    call: Call,
    auction_id: UUID,
    require: Callable[[Auction, datetime], None] = changes.require_running,
) -> Auction:
    auction = auction_for(call.role, auction_id)
    if call.request.method != "POST":  # Then the service decides, and what was typed is kept.
        require(auction, call.now)
    return auction


def _why_held(call: Call, auction: Auction) -> dict[str, str]:
    causes = holds.causes(auction, call.now) if auction.is_held else []
    return {"Held because": ". ".join(each.words(timed) for each in causes)} if causes else {}


@page(OPERATOR, methods=FORM)
def extend(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id, changes.require_running_or_held)
    title = f"{'Reopen' if auction.is_held else 'Extend'} {auction}"
    form, act = forms.ExtensionForm(call, auction), _proposing(call, ExtendAuction(auction))
    return _form_page(call, auction, form, title, act, _why_held(call, auction))


@page(OPERATOR, methods=FORM)
def cancel(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id, changes.require_running_or_held)
    act = _proposing(call, CancelAuction(auction))
    return _form_page(call, auction, forms.CancellationForm(call), f"Cancel {auction}", act)


@page(OPERATOR, methods=FORM)
def hold(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id, holds.require_holdable)

    def act(asked: holds.HoldRequest) -> HttpResponse:
        holds.ask_for_hold(call.role, auction, asked, call.now)
        return done(call, f"{auction} will be held at its closing time.", _address(auction))

    return _form_page(call, auction, forms.HoldForm(call), f"Hold {auction}", act)


@page(OPERATOR, methods=FORM)
def decide(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id, require_decidable)
    form, act = forms.AsItStandsForm(call), _proposing(call, DecideHeldAuction(auction))
    title = f"Decide {auction} as it stands"
    return _form_page(call, auction, form, title, act, _why_held(call, auction))


@page(OPERATOR, methods=FORM)
def excuse(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    form, act = forms.ExcuseForm(call, auction), _proposing(call, ExcuseFirms(auction))
    return _form_page(call, auction, form, f"Excuse firms from {auction}", act)


@page(OPERATOR, methods=FORM)
def override(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id)
    form, act = forms.OverrideForm(call, auction), _proposing(call, OverrideFigures(auction))
    _in_currency(form, auction, "mid_market_value", "initial_margin")
    return _form_page(call, auction, form, f"Official figures for {auction}", act)


@page(OPERATOR, methods=FORM)
def second_offer(call: Call, auction_id: UUID) -> HttpResponse:
    auction, known = auction_for(call.role, auction_id), {}
    if residual.second_offer_is_possible(auction):
        result = HedgingFormat(auction).result(working=False)
        known = {
            "Units left": f"{result.unsold_units:,}",
            "Price of the first offer": written(result.awards[0].price, auction.currency),
            "Firms not cured": ", ".join(sorted(result.failed_units.keys() - result.cured)),
        }
    elif call.request.method != "POST":
        raise Refusal("no_second_offer", f"No second offer can be made in {auction} now.")

    def act(offer: residual.NewSecondOffer) -> HttpResponse:
        residual_offers.make_second_offer(call.role, auction, offer, call.now)
        return done(call, "The second offer is out.", _address(auction))

    form = forms.SecondOfferForm(call, {"seconds": 15})
    _in_currency(form, auction, "price")
    return _form_page(call, auction, form, f"Second offer in {auction}", act, known)


@page(OPERATOR, methods=FORM)
def admit(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id)

    def act(admission: invitations.Admission) -> HttpResponse:
        invitations.admit(call.role, auction, admission, call.now)
        return done(call, f"{admission.member} is invited.", _address(auction))

    form = forms.AdmissionForm(call, auction)
    return _form_page(call, auction, form, f"Admit a bidder to {auction}", act)


@page(OPERATOR, methods=FORM)
def phoned(call: Call, auction_id: UUID) -> HttpResponse:
    auction = _running(call, auction_id)

    def act(ticket: PhonedTicket) -> HttpResponse:
        try:
            return proposed(call, EnterPhonedBid(auction).propose(call.role, ticket, call.arrived))
        except NeedsConfirmation as doubt:
            warnings = [("confirm", each.message.rstrip(".")) for each in doubt.warnings]
            raise Faults(warnings) from None

    form = forms.PhonedForm(call, auction)
    return _form_page(call, auction, form, f"A bid by phone in {auction}", act)
