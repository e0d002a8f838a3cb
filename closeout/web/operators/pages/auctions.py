"""The operators' pages of one auction."""

from typing import Any, assert_never
from uuid import UUID

from django.http import HttpResponse

from auctions.access import auction_for
from auctions.bids.receipts import listed_bids
from auctions.formats.dm import DmFormat
from auctions.holds import outages
from auctions.lots import lots_of
from auctions.models import Auction
from auctions.participation import participation
from auctions.views import AuctionView, auction_view
from closeout.apps.committee.advice import advice_views
from closeout.apps.committee.objections import objection_to
from closeout.apps.committee.standing_advice import bearing_on
from closeout.apps.portfolio.confirmations import confirmations_for
from closeout.callers.calls import Call
from closeout.reports.control_room.alerts import objection_steps
from closeout.reports.control_room.approvals import approval_steps
from closeout.reports.control_room.hold_steps import hold_steps
from closeout.reports.demand import demand_curve
from closeout.reports.outcomes import house_result
from closeout.web.common.pages import page, show
from closeout.web.operators import auction_tables as tables
from closeout.web.operators.demand_chart import demand_chart
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from hedging import residual
from hedging.results import offer_views
from journal.times import timed
from members.defaults.access import default_view
from members.defaults.proposals import proposals_for
from members.firms import full_names
from members.models import HOUSE


@page(*HOUSE)
def auction_page(call: Call, auction_id: UUID) -> HttpResponse:
    role, now = call.role, call.now
    auction = auction_for(role, auction_id)
    view, taking_part = auction_view(role, auction, now), participation(role, auction)
    counted = [p for p in taking_part.participants if p.duty in ("mandatory", "voluntary")]
    running = view.status in ("scheduled", "open")
    summary = taking_part.terms.summary()
    summary.pop("Notes for bidders", None)
    if auction.opens_at:
        summary["Opens"] = timed(auction.opens_at)
    pending = proposals_for(role).filter(subject=str(auction.id), state="pending")
    names = {firm.member: firm.name for firm in taking_part.participants}
    return show(
        call,
        "operators/auction",
        auction=view,
        running=running,
        default=default_view(auction.default),
        terms=taking_part.terms,
        summary=summary.items(),
        obligations=taking_part.obligations,
        figures=taking_part.figures,
        reserve=taking_part.reserve,
        by_firm=bool(auction.terms.minimums),
        # Those whom an operator may have to ring come first.
        participants=sorted(taking_part.participants, key=lambda firm: running and firm.has_bid),
        expected=len(counted),
        have_bid=sum(participant.has_bid for participant in counted),
        can_be_held=running and auction.can_be_held,
        outages=[each.words(timed) for each in outages(auction)],
        pending=[
            *hold_steps(auction, now),
            *objection_steps([objection_to(auction)], now),
            *approval_steps(role, pending, now),
        ],
        advice=advice_views(role, bearing_on(auction)),
        **(_opened(call, auction, view, names) if auction.is_closed else {}),
    )


def _opened(
    call: Call, auction: Auction, view: AuctionView, names: dict[str, str]
) -> dict[str, Any]:
    result, bids = house_result(call.role, auction, call.now), listed_bids(call.role, auction)
    shown: dict[str, Any] = {
        "result": result,
        "confirmations": confirmations_for(call.role, auction),
        "bid_columns": tables.bid_columns(view),
        "bids": tables.bid_rows(bids, full_names(call.role.house), view),
    }
    if view.format.has_lines:
        shown["chart"] = demand_chart(demand_curve(call.role, auction, call.now))
    match result:
        case DmResult():
            terms, every = DmFormat(auction).terms, full_names(call.role.house)
            left = lots_of(auction.default, terms.group, terms.currency)
            return shown | {
                "rows": tables.dm_rows(result, names, DmFormat(auction).record()),
                "awards": tables.award_rows(result, every, auction.currency),
                "sold": terms.units - result.unsold_units,
                "can_repeat": not left.on_offer(terms.lot)
                and auction in (sale.auction for sale in left.left_over()),
                "withheld": not left.is_sold(terms.lot),
            }
        case HedgingResult():
            return shown | {
                "rows": tables.hedging_rows(result, names, auction.currency),
                "offers": offer_views(call.role, call.now, auction),
                "second_offer": residual.second_offer_is_possible(auction),
            }
        case _:
            assert_never(result)


@page(*HOUSE)
def working_page(call: Call, auction_id: UUID) -> HttpResponse:
    """The working of an auction's result.

    It has a page of its own, as a Hedging Auction has a working for every line that won.
    """
    auction = auction_for(call.role, auction_id)
    return show(
        call,
        "operators/working",
        default=default_view(auction.default),
        title=str(auction),
        auction_id=auction.id,
        working=house_result(call.role, auction, call.now).working,
    )
