"""The addresses of the operators' pages."""

from django.urls import path

from closeout.web.operators.pages import (
    auctions,
    changes,
    defaults,
    journal,
    lots,
    new_auctions,
    portfolio,
    proposals,
)

DEFAULT = "defaults/<int:default_id>/"
AUCTION = "auctions/<uuid:auction_id>/"
PROPOSAL = "proposals/<int:proposal_id>/"

urlpatterns = [
    path("", defaults.control_room, name="control"),
    path("declare/", defaults.declare, name="declare"),
    path("journal.jsonl", journal.journal_export, name="journal-export"),
    path("journal/", journal.journal, name="journal"),
    path("journal/<int:seq>/", journal.journal_entry, name="journal-entry"),
    path(DEFAULT, defaults.default_page, name="default"),
    path(DEFAULT + "amend/", defaults.amend, name="amend"),
    path(DEFAULT + "case.json", defaults.case_file, name="case-file"),
    path(DEFAULT + "journal/", journal.journal, name="default-journal"),
    path(
        DEFAULT + "hedging-auctions/new/",
        new_auctions.new_hedging_auction,
        name="new-hedging-auction",
    ),
    path(DEFAULT + "dm-auctions/new/", new_auctions.new_dm_auction, name="new-dm-auction"),
    path(DEFAULT + "minimums/", new_auctions.suggest_minimums, name="suggest-minimums"),
    path(DEFAULT + "portfolio/", portfolio.portfolio_page, name="portfolio"),
    path(DEFAULT + "trades/", portfolio.upload_trades, name="upload-trades"),
    path(DEFAULT + "positions/", lots.upload_positions, name="upload-positions"),
    path(DEFAULT + "position-figures/", lots.upload_figures, name="upload-figures"),
    path(DEFAULT + "position-figures.csv", lots.figures_file, name="position-figures-file"),
    path(DEFAULT + "position-hedges/", lots.hedge_positions, name="hedge-positions"),
    path(DEFAULT + "split/", lots.split_book, name="split-book"),
    path(DEFAULT + "accounts/release/", lots.release_account, name="release-account"),
    path(DEFAULT + "accounts/hold-back/", lots.hold_back_account, name="hold-back-account"),
    path(DEFAULT + "accounts/ported/", lots.record_porting, name="record-porting"),
    path(DEFAULT + "market/", portfolio.upload_market, name="upload-market"),
    path(DEFAULT + "margin/", portfolio.margin_settings, name="margin-settings"),
    path(DEFAULT + "hedges/", portfolio.work_out_hedge, name="work-out-hedge"),
    path(DEFAULT + "values.csv", portfolio.values_file, name="values-file"),
    path(DEFAULT + "lots/<int:lot_id>.csv", portfolio.lot_file, name="lot-file"),
    path(DEFAULT + "lots/<int:lot_id>/remove/", portfolio.remove_lot, name="remove-lot"),
    path("tasks/<int:task_id>/", portfolio.task_page, name="task"),
    path("tasks/<int:task_id>/accept/", portfolio.accept_trades, name="accept-trades"),
    path("tasks/<int:task_id>/auction/", portfolio.auction_hedge, name="auction-hedge"),
    path(AUCTION, auctions.auction_page, name="control-auction"),
    path(AUCTION + "working/", auctions.working_page, name="auction-working"),
    path(AUCTION + "reserve/", proposals.read_reserve, name="read-reserve"),
    path(AUCTION + "booking.csv", lots.booking_file, name="booking-file"),
    path(AUCTION + "extend/", changes.extend, name="extend"),
    path(AUCTION + "cancel/", changes.cancel, name="cancel"),
    path(AUCTION + "hold/", changes.hold, name="hold"),
    path(AUCTION + "decide/", changes.decide, name="decide"),
    path(AUCTION + "excuse/", changes.excuse, name="excuse"),
    path(AUCTION + "figures/", changes.override, name="override"),
    path(AUCTION + "admit/", changes.admit, name="admit"),
    path(AUCTION + "phoned/", changes.phoned, name="phoned"),
    path(AUCTION + "second-offer/", changes.second_offer, name="second-offer"),
    path(PROPOSAL, proposals.proposal_page, name="proposal"),
    path(PROPOSAL + "approve/", proposals.approve, name="approve"),
    path(PROPOSAL + "reject/", proposals.reject, name="reject"),
]
