"""The API for bidders: auctions, bids, drafts, results and residual offers."""

from collections.abc import Sequence
from uuid import UUID

from django.http import HttpResponseBase
from drf_spectacular.utils import OpenApiParameter

from auctions.access import auction_for, auctions_for
from auctions.bids import draft_endings, drafts, ladders, placement, receipts
from auctions.bids.storage import Submission
from auctions.bids.tickets import Ticket
from auctions.views import AuctionView, auction_view, auction_views
from closeout.api.bid_view import queued
from closeout.api.framework import Section, route
from closeout.callers.auction_files import auction_file
from closeout.callers.calls import Call
from closeout.reports.outcomes import Outcome, outcome
from closeout.workflows import residual_offers
from hedging import residual
from hedging.results import OfferView, offer_views
from journal.edits import Edit, held
from journal.long_lists import LongList
from members.models import COORDINATORS, FIRM, HOUSE, TRADER, Token

endpoint = Section("bidding")
KEY = OpenApiParameter(
    "Idempotency-Key",
    str,
    OpenApiParameter.HEADER,
    description="The same key and bid give the same receipt, even after the close.",
)


class ReferenceEdit(placement.Reference, Edit[placement.Reference]):
    """A firm's reference price, with what it was edited from."""


@endpoint("GET")
def list_auctions(call: Call) -> Sequence[AuctionView]:
    """The auctions that you may see"""
    return LongList(auctions_for(call.role), lambda rows: auction_views(call.role, rows, call.now))


@endpoint("GET")
def get_auction(call: Call, auction_id: UUID) -> AuctionView:
    """An auction's terms, and what is expected of your firm"""
    return auction_view(call.role, auction_for(call.role, auction_id), call.now)


@endpoint("GET")
def download_file(call: Call, auction_id: UUID, file_id: UUID) -> HttpResponseBase:
    """A portfolio file. First acknowledge the default's confidentiality

    With `Accept-Encoding: gzip` it comes compressed. To resume, send `Range: bytes=N-`: the answer
    is 206 with the plain file from byte N on, or 416 if the file ends before that.
    """
    return auction_file(call, auction_for(call.role, auction_id), file_id)


@queued
@endpoint("POST", TRADER, status=201, parameters=[KEY], scope=Token.Scope.BID)
def place_bid(call: Call, auction_id: UUID, body: Ticket) -> Submission:
    """Place, replace or withdraw a bid

    A new bid replaces the whole of the old one. A bid that draws a warning is refused with
    `needs_confirmation` unless `confirm` is true. An advisory warning refuses only a bid that is
    `strict`. After the close the answer is 409.
    """
    return placement.own_bid(call.role, body, call.arrived, call.request.headers.get(KEY.name, ""))


@endpoint("POST", TRADER, scope=Token.Scope.BID)
def check_bid(call: Call, auction_id: UUID, body: Ticket) -> placement.Check:
    """A bid in words, with its warnings, without placing it"""
    return placement.check_bid(call.role, auction_for(call.role, auction_id), body)


@endpoint("GET")
def list_bids(call: Call, auction_id: UUID) -> receipts.Bids:
    """Your firm's bids, in every version

    After the close, operators and auditors get all bids, and the committee gets them unnamed.
    """
    return receipts.bids_view(call.role, auction_for(call.role, auction_id))


@endpoint("GET", *FIRM, *HOUSE)
def get_receipt(call: Call, auction_id: UUID, receipt_id: UUID) -> receipts.ListedBid:
    """One receipt"""
    return receipts.receipt_for(call.role, auction_for(call.role, auction_id), receipt_id)


@endpoint("PUT", TRADER, scope=Token.Scope.BID)
def set_reference(call: Call, auction_id: UUID, body: ReferenceEdit) -> None:
    """Set the price against which your firm's bids are checked for slips"""
    with held(auction_for(call.role, auction_id)) as auction:
        body.require_currency(auction.currency)  # What is merged below has lost its label.
        wanted = body.onto(placement.reference_of(call.role, auction), placement.Reference)
        placement.set_reference(call.role, auction, wanted, call.now)


@endpoint("POST", TRADER, scope=Token.Scope.BID)
def read_ladder(call: Call, auction_id: UUID, body: ladders.LadderFile) -> ladders.Ladder:
    """The lines in a CSV or XLSX file, ready to be sent as a bid"""
    auction = auction_for(call.role, auction_id)
    return ladders.read_ladder(
        body, auction.currency, body.decimal_mark, ladders.layout_of(auction)
    )


@endpoint("GET", *FIRM)
def list_drafts(call: Call, auction_id: UUID) -> list[drafts.DraftView]:
    """Your firm's bids that wait for a second person"""
    return drafts.draft_views(call.role, auction_for(call.role, auction_id))


@endpoint("GET", *FIRM)
def list_ended_drafts(call: Call, auction_id: UUID) -> list[draft_endings.EndedDraft]:
    """Your firm's drafts that were replaced or discarded, or lapsed, without their prices"""
    return draft_endings.ended_drafts(call.role, auction_for(call.role, auction_id))


@endpoint("POST", TRADER, status=201, scope=Token.Scope.BID)
def draft_bid(call: Call, auction_id: UUID, body: Ticket) -> drafts.DraftView:
    """Draft a bid for a colleague to approve. It is not a bid until then"""
    auction = auction_for(call.role, auction_id)
    draft = drafts.draft_bid(call.role, auction, body, call.arrived, call.token)
    return drafts.draft_view(draft, auction)


@endpoint("POST", TRADER, *COORDINATORS, status=201, scope=Token.Scope.BID)
def approve_draft(call: Call, auction_id: UUID, draft_id: UUID) -> receipts.Receipt:
    """Approve a colleague's draft, which places the bid"""
    auction = auction_for(call.role, auction_id)
    bid = drafts.approve_draft(call.role, auction, draft_id, call.arrived, call.token)
    return receipts.receipt(bid)


@endpoint("DELETE", TRADER, *COORDINATORS, scope=Token.Scope.BID)
def discard_draft(call: Call, auction_id: UUID, draft_id: UUID) -> None:
    """Discard a draft"""
    drafts.discard_draft(call.role, auction_for(call.role, auction_id), draft_id, call.now)


@endpoint("GET", *FIRM, *HOUSE, parameters=[OpenApiParameter("member", str)])
def get_result(call: Call, auction_id: UUID) -> Outcome:
    """The result of a closed auction. A bidding agent names the `member` that it acts for"""
    auction = auction_for(call.role, auction_id)
    return outcome(call.role, auction, call.now, call.text("member") or None)


@endpoint("GET", *FIRM, *HOUSE)
def list_offers(call: Call, auction_id: UUID) -> list[OfferView]:
    """The residual offers made to your firm; for the house, all of them"""
    return offer_views(call.role, call.now, auction_for(call.role, auction_id))


@endpoint("POST", TRADER, scope=Token.Scope.BID)
def answer_offer(call: Call, auction_id: UUID, number: int, body: residual.Answer) -> OfferView:
    """Accept or decline the first (1) or second (2) residual offer"""
    auction = auction_for(call.role, auction_id)
    residual_offers.answer_offer(call.role, auction, number, body, call.arrived)
    answered = (number, body.member or call.role.firm.code)
    return next(
        o for o in offer_views(call.role, call.now, auction) if (o.round, o.member) == answered
    )


ONE = "auctions/<uuid:auction_id>/"
routes = [
    route("auctions/", "auctions", list_auctions),
    route(ONE, "auction", get_auction),
    route(ONE + "files/<uuid:file_id>/", "file", download_file),
    route(ONE + "bids/", "bids", list_bids, place_bid),
    route(ONE + "bids/check/", "check-bid", check_bid),
    route(ONE + "bids/<uuid:receipt_id>/", "receipt", get_receipt),
    route(ONE + "ladder/", "ladder", read_ladder),
    route(ONE + "drafts/", "drafts", list_drafts, draft_bid),
    route(ONE + "drafts/ended/", "ended-drafts", list_ended_drafts),
    route(ONE + "drafts/<uuid:draft_id>/", "draft", discard_draft),
    route(ONE + "drafts/<uuid:draft_id>/approval/", "approve-draft", approve_draft),
    route(ONE + "reference/", "reference", set_reference),
    route(ONE + "result/", "result", get_result),
    route(ONE + "offers/", "offers", list_offers),
    route(ONE + "offers/<int:number>/", "answer", answer_offer),
]
