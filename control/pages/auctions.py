from uuid import UUID

from django.http import HttpResponse
from django.urls import reverse

from auctions.access import auction_for
from auctions.announcing import propose_auction
from auctions.participation import participation
from auctions.receipts import listed_bids
from auctions.summaries import auction_view
from committee.advice import advice_views
from control.forms import auctions as forms
from control.outcomes import outcome
from control.pages.portfolio import start_page
from defaults.access import default_for, default_view
from defaults.models import Default
from defaults.proposals import proposal_view, proposals_for
from hedging import residual
from hedging.results import offer_views
from members.models import HOUSE, OPERATOR
from portal import choices
from portal.calls import Call
from portal.forms import ActionForm
from portal.pages import FORM, form_page, page, proposed, show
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
        obligations=taking_part.obligations,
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
