"""The handlers of the default management process."""

HANDLERS = {
    # Due jobs.
    "auction.open": "auctions.window.open_auction",
    "auction.close": "auctions.window.close_auction",
    "offer.end": "hedging.residual.end_round",
    "mail.send": "notices.mail.deliver",
    "task.run": "portfolio.tasks.run",
    "unit.freeze": "portfolio.units.freeze",
    "robot.bid": "drills.robots.bid",
    "robot.answer": "drills.robots.answer",
    # Long work.
    "task.trades": "portfolio.uploads.read_trade_files",
    "task.market": "portfolio.uploads.read_market_files",
    "task.value": "portfolio.valuing.value",
    "task.hedge": "portfolio.hedges.work_out",
    "task.unit": "portfolio.units.make_unit",
    # The close of each kind of auction.
    "dm.record": "auctions.dm.record",
    "dm.decide": "auctions.dm.decide",
    "hedging.record": "hedging.allocation.record",
    "hedging.decide": "hedging.allocation.decide",
    # What a second operator's approval carries out.
    "approve.declare": "defaults.declaration.declare",
    "approve.announce": "auctions.announcing.announce",
    "approve.extend": "auctions.changes.extend",
    "approve.cancel": "auctions.changes.cancel",
    "approve.excuse": "auctions.changes.excuse_firm",
    "approve.override": "auctions.figures.override_figures",
}

LISTENERS = {
    "reject.announce": ["auctions.announcing.drop"],
    "auction.announced": ["portfolio.units.check_announcement", "drills.robots.plan_bids"],
    "auction.result": [
        "hedging.residual.make_first_offer",
        "portfolio.hedges.join_book",
        "portfolio.units.pass_to_winner",
    ],
    "offer.made": ["portfolio.units.check_offer", "drills.robots.plan_answers"],
    "offer.accepted": ["portfolio.hedges.join_book"],
}
