"""The API for what follows a sale: the winners' confirmations and shares, and the booking file."""

from uuid import UUID

from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter

from auctions.access import auction_for
from closeout.api.framework import Section, route
from closeout.apps.portfolio.confirmations import Confirmation, confirmations_for
from closeout.callers import hand_over_files
from closeout.callers.calls import Call
from members.models import FIRM, HOUSE

endpoint = Section("portfolio")

ONE = "auctions/<uuid:auction_id>/"
WINNER = OpenApiParameter("member", str, description="For the house: which of several winners.")
PRINTED = OpenApiParameter("file", str, enum=["pdf", "xlsx"], description="By default, pdf.")
LISTED = OpenApiParameter("file", str, description="One of the confirmation's `files`.")


@endpoint("GET", *HOUSE, *FIRM)
def list_confirmations(call: Call, auction_id: UUID) -> list[Confirmation]:
    """What each winner takes and pays, and when. A firm gets only its own"""
    return confirmations_for(call.role, auction_for(call.role, auction_id))


@endpoint("GET", *HOUSE, *FIRM, parameters=[WINNER, PRINTED])
def download_confirmation(call: Call, auction_id: UUID) -> HttpResponse:
    """A winner's confirmation, as PDF or XLSX"""
    auction = auction_for(call.role, auction_id)
    return hand_over_files.confirmation_file(call, auction, call.text("file") or "pdf")


@endpoint("GET", *HOUSE, *FIRM, parameters=[WINNER, LISTED])
def download_share(call: Call, auction_id: UUID) -> HttpResponse:
    """A winner's share of each trade, under the ids of the auction's files"""
    return hand_over_files.share_file(call, auction_for(call.role, auction_id))


@endpoint("GET", *HOUSE)
def download_booking_file(call: Call, auction_id: UUID) -> HttpResponse:
    """Each winner's quantity of each trade, with the bidders' id and the house's own, as CSV"""
    return hand_over_files.booking_file(call, auction_for(call.role, auction_id))


routes = [
    route(ONE + "confirmations/", "confirmations", list_confirmations),
    route(ONE + "confirmation/", "confirmation", download_confirmation),
    route(ONE + "share/", "share", download_share),
    route(ONE + "booking-file/", "booking-file", download_booking_file),
]
