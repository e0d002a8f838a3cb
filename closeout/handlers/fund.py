"""The handlers of the default fund."""

HANDLERS = {
    "default.opening": "fund.opening.complete",
    "fund.in_use": "fund.periods.in_use",
    "fund.require_releasable": "fund.periods.require_releasable",
    "fund.replenish": "fund.replenishing.replenish",
    "approve.amend": "fund.amendment.amend",
    "approve.demand": "fund.demands.demand",
    "approve.withdraw_demands": "fund.withdrawing.withdraw",
    "approve.post": "fund.movements.post",
    "approve.reverse": "fund.movements.reverse",
    "approve.finish": "fund.finishing.finish",
    "approve.hand_over": "portfolio.cleared.hand_over",
    "approve.publish": "fund.publishing.publish",
}

LISTENERS = {
    "house.saved": ["ledger.typed.house_saved"],
    "member.saved": ["ledger.typed.member_saved"],
    "default.declared": ["fund.opening.declared"],
    "auction.result": ["fund.invoices.invoice"],
    "auction.excused": ["fund.invoices.invoice"],
    "trade.entered": ["portfolio.independent.entering", "portfolio.cleared.trade_entered"],
    "trade.struck": ["portfolio.independent.struck", "portfolio.cleared.trade_struck"],
    "default.finishing": [
        "portfolio.book.require_empty",
        "portfolio.independent.require_all_handed_over",
    ],
}
