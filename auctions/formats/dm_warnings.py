"""What the approver of a DM Auction is warned of, beside who must bid."""

from collections.abc import Iterator

from auctions.lots import HELD, Lots
from auctions.terms import DmTerms
from closeout_core.money import written
from closeout_core.rulebook.case import Case


def warnings_on(terms: DmTerms, lots: Lots, case: Case) -> Iterator[str]:
    """`lots` are the other sales of its currency."""
    if terms.lot:
        cap = written(case.rules.penalty_cap, case.currency)
        yield (
            f"Each lot has its own penalty cap of {cap}, so a firm that misses several lots can "
            "owe that for each."
        )
    if terms.lot and terms.rest_value is None and lots.cut is None and not lots.last_of(terms.lot):
        yield (
            f"No {terms.currency} trades are said to remain beside this lot and those proposed "
            "before it. Once they are sold, the loss on this currency counts as final."
        )
    if terms.pricing == "uniform" and terms.units > 1:
        yield "Under a uniform price, one low bid for the last unit can set every price."
    held = [sale for sale in lots.sales if sale.auction.state in HELD]
    for auction, earlier, unsold, _ in reversed(held):
        if earlier.lot not in (None, terms.lot):
            continue
        if terms.sold_side and not earlier.sold_side:
            yield f"Its hidden side is no longer secret: {auction} showed these trades on one side."
        elif terms.sold_side and unsold < earlier.units:
            yield f"Its hidden side is no longer secret: the winners of {auction} were told it."
        elif terms.sold_side:
            yield f"Its hidden side may no longer be secret, as these trades were in {auction}."
        elif earlier.sold_side:
            yield f"It shows every bidder the side that was hidden in {auction}."
        break
