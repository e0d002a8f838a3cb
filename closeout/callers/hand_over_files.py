"""The files of a hand-over, as pages and the API both send them."""

from django.http import HttpResponse

from auctions.models import Auction
from closeout.apps.portfolio.confirmations import confirmation_for
from closeout.apps.portfolio.shares import BOOKING_COLUMNS, SoldTrades
from closeout.callers.calls import Call, attachment
from closeout.reports.documents.document import Document
from closeout.reports.documents.files import file_stem, printed
from closeout.reports.statements.confirmation import confirmation_document
from closeout_core.swaps.writers.unit import MEDIA_TYPES
from closeout_core.tables import write_csv
from journal.locks import change
from journal.refusals import NotFound, Refusal
from members.defaults.confidentiality import NotAcknowledged, has_acknowledged
from members.models import HOUSE


def confirmation_shown(call: Call, auction: Auction) -> Document:
    won = confirmation_for(call.role, auction, call.text("member"))
    listing = has_acknowledged(call.role, auction.default)
    return confirmation_document(auction, won, call.now, listing=listing)


def confirmation_file(call: Call, auction: Auction, file_type: str) -> HttpResponse:
    member = confirmation_for(call.role, auction, call.text("member")).member
    name = f"confirmation-{file_stem(auction.code)}-{file_stem(member)}.{file_type}"
    return attachment(call, name, *printed(confirmation_shown(call, auction), file_type))


def share_file(call: Call, auction: Auction) -> HttpResponse:
    """A winner's share, in the file that `?file=` names, or else in the first that there is."""
    won = confirmation_for(call.role, auction, call.text("member"))
    if (kind := call.text("file") or next(iter(won.files), "")) not in won.files:
        raise NotFound("file")
    if not has_acknowledged(call.role, auction.default):
        raise NotAcknowledged(auction.default)
    content = SoldTrades(auction).share_file(won.member, kind)
    name = f"{file_stem(auction.code)}-{file_stem(won.member)}-{kind}"
    with change():
        firm = call.role.firm.code if call.role.for_firm else None
        auction.log(call.now, call.role, "file.downloaded", file=name, member=firm)
    return attachment(call, name, content, MEDIA_TYPES[kind.rpartition(".")[2]])


def booking_file(call: Call, auction: Auction) -> HttpResponse:
    call.role.require(*HOUSE)
    if not auction.format.awards():
        raise Refusal("nothing_sold", f"{auction} has sold nothing, so there is nothing to book.")
    content = write_csv(BOOKING_COLUMNS, SoldTrades(auction).bookings())
    return attachment(call, f"booking-{file_stem(auction.code)}.csv", content, "text/csv")
