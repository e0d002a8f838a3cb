"""A result as bidders may know it while some lots are still for sale."""

from collections.abc import Collection
from decimal import localcontext

from closeout_core.money import EXACT
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.ratios import rank
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.waterfall import survivors_parts


def without_thresholds(case: Case, result: Result, withheld: Collection[str]) -> Result:
    """These DM Auctions lose their thresholds, and the ratios and parts follow from what is left.

    The payments are left out, as they rest on the true ratios and on the house's own values.
    """
    sales = {
        code: sale.unclassified() if code in withheld else sale
        for code, sale in result.dm_auctions.items()
    }
    with localcontext(EXACT), case.in_its_terms():
        ratios = rank(case, result.hedging_auctions, sales)
        parts, _ = survivors_parts(case, ratios)
    known = {"dm_auctions": sales, "ratios": ratios, "parts": parts}
    return result.model_copy(update=known | {"waterfall": (), "repayments": ()})
