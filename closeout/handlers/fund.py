"""The handlers of the default fund."""

HANDLERS = {
    "default.opening": "closeout.apps.fund.waterfall.opening_case.complete",
    "fund.in_use": "closeout.apps.fund.assessments.capped_periods.in_use",
    "fund.require_releasable": "closeout.apps.fund.assessments.capped_periods.require_releasable",
    "fund.replenish": "closeout.apps.fund.assessments.replenishment.replenish",
    "approve.amend": "closeout.apps.fund.loss_account.amendment.amend",
    "approve.demand": "closeout.apps.fund.assessments.demands.demand",
    "approve.withdraw_demands": "closeout.apps.fund.assessments.demand_withdrawal.withdraw",
    "approve.post": "closeout.apps.fund.movement_proposals.post",
    "approve.reverse": "closeout.apps.fund.movement_proposals.reverse",
    "approve.finish": "closeout.apps.fund.completion.finish",
    "approve.hand_over": "closeout.apps.portfolio.cleared_book.hand_over",
    "approve.publish": "closeout.apps.fund.waterfall.publication.publish",
}

LISTENERS = {
    "house.saved": ["closeout.apps.ledger.adjustments.house_saved"],
    "member.saved": ["closeout.apps.ledger.adjustments.member_saved"],
    "default.declared": ["closeout.apps.fund.waterfall.opening_case.declared"],
    "auction.result": ["closeout.apps.fund.assessments.penalties.invoice"],
    "auction.excused": ["closeout.apps.fund.assessments.penalties.invoice"],
    "trade.entered": [
        "closeout.apps.portfolio.part_sales.entering",
        "closeout.apps.portfolio.cleared_book.trade_entered",
    ],
    "trade.struck": [
        "closeout.apps.portfolio.part_sales.struck",
        "closeout.apps.portfolio.cleared_book.trade_struck",
    ],
    "default.finishing": [
        "closeout.apps.portfolio.book.require_empty",
        "closeout.apps.portfolio.part_sales.require_all_handed_over",
    ],
}
