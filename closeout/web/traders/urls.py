"""The addresses of the traders' pages."""

from django.urls import path

from closeout.web.traders import board, ladder_paste, pages, ticket

ONE = "auctions/<uuid:auction_id>/"
urlpatterns = [
    path("auctions/", pages.my_auctions, name="my-auctions"),
    path(ONE, ticket.auction_page, name="auction"),
    path("desk/", board.board, name="board"),
    path("desk/<uuid:auction_id>/", board.board_ticket, name="board-ticket"),
    path(ONE + "ladder/", ladder_paste.ladder, name="ladder"),
    path(ONE + "drafts/<uuid:draft_id>/", ticket.draft, name="draft"),
    path(ONE + "check/", ticket.check, name="check"),
    path(ONE + "receipts/<uuid:receipt_id>/", ticket.receipt, name="receipt"),
    path(ONE + "receipts/<uuid:receipt_id>.json", ticket.receipt_file, name="receipt-file"),
    path(ONE + "reference/", ticket.reference, name="reference"),
    path(ONE + "offers/<int:number>/", pages.answer, name="answer"),
    path(ONE + "files/<uuid:file_id>/", pages.download, name="file"),
    path(ONE + "confirmation/", pages.confirmation, name="confirmation"),
    path(ONE + "share/", pages.share, name="share"),
]
