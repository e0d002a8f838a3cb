"""The bidding desk: every open ticket on one screen. Sending one leaves the others as typed."""

from uuid import UUID

from django.http import HttpResponse

from auctions.access import auction_for, auctions_for
from auctions.views import auction_view, auction_views
from closeout.callers.calls import Call
from closeout.web.common.pages import POST, page, show
from closeout.web.traders.steps import open_offers
from closeout.web.traders.ticket_submission import Sent, send_ticket, ticket_context
from members.models import TRADER


@page(TRADER)
def board(call: Call) -> HttpResponse:
    running = auctions_for(call.role).filter(state="announced", closes_at__gt=call.now)
    cards = [
        ticket_context(call, auction, Sent(), duty.member)
        for auction in running.filter(opens_at__lte=call.now).order_by("closes_at")
        for duty in auction_view(call.role, auction, call.now).duties
        if duty.duty != "excused"
    ]
    coming = auction_views(call.role, running.filter(opens_at__gt=call.now), call.now)
    over = auctions_for(call.role).filter(state="announced", closes_at__lte=call.now)
    return show(
        call,
        "traders/board",
        cards=cards,
        coming=coming,
        undecided=auction_views(call.role, over, call.now),
        offers=open_offers(call.role, call.now),
    )


@page(TRADER, methods=POST)
def board_ticket(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    sent = send_ticket(call, auction)
    card = ticket_context(call, auction, sent, call.request.POST.get("member"))
    return show(call, "traders/card", on_board=True, **card)
