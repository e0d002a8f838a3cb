"""The handlers of the default management process."""

HANDLERS = {
    # Due jobs.
    "auction.open": "auctions.window.open_auction",
    "auction.close": "auctions.window.close_auction",
    "auction.remind": "auctions.bidder_notices.remind",
    "survey.remind": "hedging.surveys.remind",
    "offer.end": "hedging.residual.end_round",
    "token.remind": "members.notices.token_expiry.remind",
    "mail.send": "members.notices.mail.deliver",
    "task.run": "closeout.apps.portfolio.tasks.run",
    "unit.freeze": "closeout.apps.portfolio.units.freeze",
    "robot.bid": "closeout.drills.robots.bid",
    "robot.answer": "closeout.drills.robots.answer",
    # Long work.
    "task.trades": "closeout.apps.portfolio.uploads.read_trade_files",
    "task.market": "closeout.apps.portfolio.uploads.read_market_files",
    "task.value": "closeout.apps.portfolio.valuations.value",
    "task.hedge": "closeout.apps.portfolio.hedges.work_out",
    "task.unit": "closeout.apps.portfolio.units.make_unit",
    # Questions that a later package answers.
    "committee.objects_to": "closeout.apps.committee.decisions.objects_to",
    "committee.advised_against": "closeout.apps.committee.decisions.advised_against",
    # What a second operator's approval carries out.
    "approve.declare": "closeout.workflows.declare.declare",
    "approve.announce": "auctions.proposed_auctions.announce",
    "approve.extend": "auctions.changes.extend",
    "approve.cancel": "auctions.changes.cancel",
    "approve.excuse": "auctions.excuses.excuse_firms",
    "approve.phoned": "auctions.bids.phoned.enter_phoned",
    "approve.override": "auctions.figures.override_figures",
}

LISTENERS = {
    "reject.announce": [
        "auctions.proposed_auctions.drop",
        "closeout.apps.committee.decisions.on_rejection",
    ],
    "advice.departed": ["closeout.apps.committee.decisions.departed"],
    "person.invited": ["auctions.access.guard_sealed_bids"],
    "policy.changed": ["auctions.bidder_notices.policy_changed"],
    "appointment.changed": ["auctions.invitations.on_appointment"],
    "default.declared": ["auctions.bid_digest.note_opening", "auctions.bidder_notices.declared"],
    "auction.extended": ["auctions.bidder_notices.extended"],
    "auction.cancelled": ["auctions.bidder_notices.cancelled"],
    "auction.announced": [
        "closeout.apps.portfolio.units.check_announcement",
        "closeout.apps.committee.decisions.on_announcement",
        "auctions.bidder_notices.invite",
        "closeout.drills.robots.plan_bids",
    ],
    "auction.result": [
        "auctions.bidder_notices.decided",
        "hedging.residual.make_first_offer",
        "closeout.apps.portfolio.hedges.join_book",
        "closeout.apps.portfolio.units.pass_to_winner",
    ],
    "offer.made": [
        "closeout.apps.portfolio.units.check_offer",
        "closeout.drills.robots.plan_answers",
    ],
    "offer.accepted": ["closeout.apps.portfolio.hedges.join_book"],
}
