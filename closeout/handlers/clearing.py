"""The handlers of the cleared book."""

HANDLERS = {
    # Due jobs.
    "clearing.advance": "clearing.processing.advance",
    "clearing.preliminary": "clearing.backloading.report",
    "clearing.cycle": "clearing.backloading.run_cycle",
    "clearing.shortfalls": "clearing.shortfalls.report",
    "clearing.revalue": "clearing.margin.revalue",
    "clearing.close": "clearing.runs.close_day",
    "clearing.run": "clearing.runs.perform",
    "clearing.events": "clearing.index_events.apply_levels",
    "clearing.net": "clearing.netting.net_daily",
    "estate.update": "portfolio.cleared.update",
    "task.book": "portfolio.cleared.take_positions",
    # What each kind of instruction does to the book.
    "plan.novation": "clearing.novation.plan",
    "plan.backload": "clearing.novation.plan",
    "plan.allocation": "clearing.allocating.plan",
    "plan.transfer": "clearing.transfers.plan",
    "plan.portfolio": "clearing.transfers.plan",
    "plan.conversion": "clearing.transfers.plan",
    "plan.split": "clearing.splitting.plan",
    "plan.termination": "clearing.terminating.plan",
    "plan.netting": "clearing.netting.plan",
    "plan.compression": "clearing.compressing.plan",
    "plan.porting": "clearing.porting.plan",
}

LISTENERS = {
    "default.declared": ["portfolio.cleared.begin"],
    "market.loaded": ["portfolio.valuing.revalue_all"],
    "account.porting": ["portfolio.cleared.require_portable"],
    "account.ported": ["portfolio.cleared.let_go"],
    "estate.changed": ["portfolio.cleared.estate_changed"],
    "auction.result": ["portfolio.cleared.auction_changed"],
    "offer.accepted": ["portfolio.cleared.auction_changed"],
}
