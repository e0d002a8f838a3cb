"""A firm's start page, its answer to a residual offer, and the download of a portfolio."""

from uuid import UUID

from django.http import HttpResponse, HttpResponseBase
from django.urls import reverse

from auctions.access import auction_for, auctions_for
from auctions.bids.drafts import draft_views
from auctions.bids.receipts import listed_bids
from auctions.models import Auction
from auctions.views import auction_views
from closeout.apps.portfolio.confirmations import confirmation_for
from closeout.callers import hand_over_files
from closeout.callers.auction_files import auction_file
from closeout.callers.calls import Call
from closeout.web.common.pages import FORM, POST, done, page, show
from closeout.web.traders.steps import expected_of, open_offers
from closeout.web.traders.ticket_submission import shortfall
from closeout.workflows import residual_offers
from closeout_core.values import Faults
from hedging.residual import Answer
from members.defaults import confidentiality
from members.defaults.access import default_view, defaults_for
from members.models import FIRM, HOUSE, TRADER

RUNNING = ("scheduled", "open", "closing", "held")


@page(*FIRM)
def my_auctions(call: Call) -> HttpResponse:
    auctions = auction_views(call.role, auctions_for(call.role).order_by("closes_at"), call.now)
    open_now = auctions_for(call.role).filter(id__in=[a.id for a in auctions if a.status == "open"])
    return show(
        call,
        "traders/auctions",
        running=[auction for auction in auctions if auction.status in RUNNING],
        past=[auction for auction in reversed(auctions) if auction.status not in RUNNING],
        drafts={auction.id: draft_views(call.role, auction) for auction in open_now},
        short={auction.id: _shortfalls(call, auction) for auction in open_now},
        steps=list(expected_of(call.role, call.now)),
        offers=open_offers(call.role, call.now),
        defaults=[default_view(default) for default in defaults_for(call.role)],
    )


def _shortfalls(call: Call, auction: Auction) -> list[str]:
    found = (shortfall(call, auction, bid) for bid in listed_bids(call.role, auction))
    return list(filter(None, found))


@page(TRADER, methods=POST)
def answer(call: Call, auction_id: UUID, number: int) -> HttpResponse:
    auction, given = auction_for(call.role, auction_id), call.request.POST.get("answer")
    if given not in ("accept", "decline"):
        raise Faults([("answer", "this is accept or decline")])
    member = call.text("for") or None
    residual_offers.answer_offer(
        call.role, auction, number, Answer(accept=given == "accept", member=member), call.arrived
    )
    said = "accepted" if given == "accept" else "declined"
    return done(
        call,
        f"You have {said} the offer.",
        reverse("auction", args=[auction.id], query=call.request.GET),
    )


def _undertaking(call: Call, auction: Auction) -> HttpResponse | None:
    """The page that asks for confidentiality, until it has been sent."""
    if not confidentiality.has_acknowledged(call.role, auction.default):
        if call.request.method != "POST":
            name = "auction" if call.role.for_firm else "admin:auctions_auction_change"
            back = reverse(name, args=[auction.id])
            return show(
                call, "traders/confidentiality", undertaking=confidentiality.UNDERTAKING, back=back
            )
        confidentiality.acknowledge(call.role, auction.default, call.now)
    return None


@page(methods=FORM)
def download(call: Call, auction_id: UUID, file_id: UUID) -> HttpResponseBase:
    auction = auction_for(call.role, auction_id)
    return _undertaking(call, auction) or auction_file(call, auction, file_id)


@page(*FIRM, *HOUSE)
def confirmation(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    if file_type := call.text("file"):
        return hand_over_files.confirmation_file(call, auction, file_type)
    won = confirmation_for(call.role, auction, call.text("member"))
    document = hand_over_files.confirmation_shown(call, auction)
    tables = [
        (part, [(row, list(zip(row.cells, part.columns, strict=True))) for row in part.rows])
        for part in document.sections
    ]
    return show(
        call, "traders/won", auction_id=auction.id, won=won, document=document, tables=tables
    )


@page(*FIRM, *HOUSE, methods=FORM)
def share(call: Call, auction_id: UUID) -> HttpResponse:
    auction = auction_for(call.role, auction_id)
    return _undertaking(call, auction) or hand_over_files.share_file(call, auction)
