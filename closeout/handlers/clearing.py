"""The handlers of the cleared book."""

HANDLERS = {
    # Due jobs.
    "clearing.advance": "closeout.apps.clearing.instructions.processing.advance",
    "clearing.preliminary": "closeout.apps.clearing.novation.backloading.report",
    "clearing.cycle": "closeout.apps.clearing.novation.backloading.run_cycle",
    "clearing.shortfalls": "closeout.apps.clearing.settlement.shortfalls.report",
    "clearing.revalue": "closeout.apps.clearing.book.margin.revalue",
    "clearing.close": "closeout.apps.clearing.settlement.runs.close_day",
    "clearing.run": "closeout.apps.clearing.settlement.runs.perform",
    "clearing.events": "closeout.apps.clearing.market.index_events.apply_levels",
    "clearing.net": "closeout.apps.clearing.post_trade.netting.net_daily",
    "estate.update": "closeout.apps.portfolio.cleared_book.update",
    "task.book": "closeout.apps.portfolio.cleared_book.take_positions",
    # What each kind of instruction does to the book.
    "plan.novation": "closeout.apps.clearing.novation.criteria.plan",
    "plan.backload": "closeout.apps.clearing.novation.criteria.plan",
    "plan.allocation": "closeout.apps.clearing.novation.client_allocation.plan",
    "plan.transfer": "closeout.apps.clearing.post_trade.transfers.plan",
    "plan.portfolio": "closeout.apps.clearing.post_trade.transfers.plan",
    "plan.conversion": "closeout.apps.clearing.post_trade.transfers.plan",
    "plan.split": "closeout.apps.clearing.post_trade.splits.plan",
    "plan.termination": "closeout.apps.clearing.post_trade.early_termination.plan",
    "plan.netting": "closeout.apps.clearing.post_trade.netting.plan",
    "plan.compression": "closeout.apps.clearing.post_trade.compression.plan",
    "plan.porting": "closeout.apps.clearing.post_trade.porting.plan",
}

LISTENERS = {
    "default.declared": ["closeout.apps.portfolio.cleared_book.begin"],
    "market.loaded": ["closeout.apps.portfolio.valuations.revalue_all"],
    "account.porting": ["closeout.apps.portfolio.cleared_book.require_portable"],
    "account.ported": ["closeout.apps.portfolio.cleared_book.let_go"],
    "estate.changed": ["closeout.apps.portfolio.cleared_book.estate_changed"],
    "auction.result": ["closeout.apps.portfolio.cleared_book.auction_changed"],
    "offer.accepted": ["closeout.apps.portfolio.cleared_book.auction_changed"],
}
