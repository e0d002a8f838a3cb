from collections.abc import Callable
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse

from auctions import changes, figures
from auctions.access import auction_for
from auctions.announcing import propose_auction
from auctions.models import Auction
from auctions.participation import participation
from auctions.receipts import listed_bids
from auctions.summaries import auction_view
from committee.advice import advice_views
from control.forms import auctions as forms
from control.outcomes import outcome
from control.pages.portfolio import start_page
from defaults.access import default_for, default_view
from defaults.models import Default, Proposal
from defaults.proposals import proposal_view, proposals_for
from hedging import residual
from hedging.results import offer_views
from members.models import HOUSE, OPERATOR
from portal import choices
from portal.calls import Call
from portal.forms import ActionForm
from portal.pages import FORM, done, form_page, page, proposed, show
from portfolio.book import lot_ids
from portfolio.units import start_unit


def _propose_page(call: Call, default: Default, form: ActionForm) -> HttpResponse:
    return form_page(
        call,
        form,
        lambda new: proposed(call, propose_auction(call.role, default, new, call.now)),
        reverse("default", args=[default.id]),
    )


@page(OPERATOR, methods=FORM)
def new_hedging_auction(call: Call, default_id: int) -> HttpResponse:
    default = default_for(call.role, default_id)
    form = forms.HedgingForm(call, default, call.request.GET.get("unit", ""))
    return _propose_page(call, default, form)


@page(OPERATOR, methods=FORM)
def new_dm_auction(call: Call, default_id: int) -> HttpResponse:
    """From the book where it holds the unit's trades, and otherwise from the operator's files."""
    default = default_for(call.role, default_id)
    unit = call.request.GET.get("unit", "")
    if unit not in dict(choices.units(default)):
        return show(
            call, "control/units", default=default_view(default), units=choices.units(default)
        )
    if lot_ids(default, *unit.rsplit("/", 1)):
        return start_page(call, default, forms.UnitForm(call, default, unit), start_unit)
    return _propose_page(call, default, forms.DmForm(call, default, unit))


@page(*HOUSE)
def auction_page(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    taking_part = participation(call.role, auction)
    counted = [p for p in taking_part.participants if p.duty in ("mandatory", "voluntary")]
    pending = proposals_for(call.role).filter(subject=str(auction.id), state="pending")
    return show(
        call,
        "control/auction",
        auction=auction_view(call.role, auction, call.now),
        default=default_view(auction.default),
        terms=taking_part.terms,
        summary=taking_part.terms.summary().items(),
        figures=taking_part.figures,
        participants=taking_part.participants,
        expected=len(counted),
        have_bid=sum(participant.has_bid for participant in counted),
        pending=[proposal_view(proposal) for proposal in pending],
        advice=advice_views(call.role, auction=auction),
        result=outcome(call.role, auction, call.now).result if auction.is_closed else None,
        bids=listed_bids(call.role, auction),
        offers=offer_views(call.role, call.now, auction),
        second_offer=residual.second_offer_is_possible(auction),
    )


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
