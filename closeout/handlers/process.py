"""The handlers of the default management process."""

HANDLERS = {
    # Due jobs.
    "auction.open": "auctions.window.open_auction",
    "auction.close": "auctions.window.close_auction",
    "auction.remind": "auctions.announcements.remind",
    "survey.remind": "hedging.surveys.remind",
    "offer.end": "hedging.residual.end_round",
    "token.remind": "notices.expiry.remind",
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
    # Questions that a later package answers.
    "hedging.check_invited": "hedging.participants.check_invited",
    "committee.objects_to": "committee.decisions.objects_to",
    "committee.advised_against": "committee.decisions.advised_against",
    # What a second operator's approval carries out.
    "approve.declare": "defaults.declaration.declare",
    "approve.announce": "auctions.announcing.announce",
    "approve.extend": "auctions.changes.extend",
    "approve.cancel": "auctions.changes.cancel",
    "approve.excuse": "auctions.excuses.excuse_firms",
    "approve.phoned": "auctions.phoned.enter_phoned",
    "approve.override": "auctions.figures.override_figures",
}

LISTENERS = {
    "reject.announce": ["auctions.announcing.drop", "committee.decisions.on_rejection"],
    "advice.departed": ["committee.decisions.departed"],
    "person.invited": ["auctions.access.guard_sealed_bids"],
    "policy.changed": ["auctions.announcements.policy_changed"],
    "appointment.changed": ["auctions.invitations.on_appointment"],
    "default.declared": ["auctions.sealing.note_opening", "auctions.announcements.declared"],
    "auction.extended": ["auctions.announcements.extended"],
    "auction.cancelled": ["auctions.announcements.cancelled"],
    "auction.announced": [
        "portfolio.units.check_announcement",
        "committee.decisions.on_announcement",
        "auctions.announcements.invite",
        "drills.robots.plan_bids",
    ],
    "auction.result": [
        "auctions.announcements.decided",
        "hedging.residual.make_first_offer",
        "portfolio.hedges.join_book",
        "portfolio.units.pass_to_winner",
    ],
    "offer.made": ["portfolio.units.check_offer", "drills.robots.plan_answers"],
    "offer.accepted": ["portfolio.hedges.join_book"],
}
