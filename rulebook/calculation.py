"""From a case to its result. The command line and the live system both come through here."""

from rulebook import dm, hedging, invariants
from rulebook.case import Case
from rulebook.case_checks import check_case
from rulebook.loss import assess
from rulebook.money import ZERO
from rulebook.ratios import rank
from rulebook.repayments import repay
from rulebook.result import Result
from rulebook.values import Faults
from rulebook.waterfall import realise


def calculate(case: Case) -> Result:
    """Work a case out in full. One that contradicts itself raises `Faults`."""
    check_case(case)
    hedges = {}
    for index, auction in enumerate(case.hedging_auctions):
        try:
            hedges[auction.id] = hedging.decide(auction)
        except Faults as error:
            placed = [(f"hedging_auctions[{index}].{p}", cause) for p, cause in error.faults]
            raise Faults(placed) from None
    sales = {sale.id: dm.decide(sale, case) for sale in case.dm_auctions}
    ratios = rank(case, hedges, sales)
    loss = assess(case, hedges, sales)
    waterfall = realise(case, loss.by_group, ratios, dm.penalties_received(case, sales))
    result = Result(
        hedging_auctions=hedges,
        dm_auctions=sales,
        ratios=ratios,
        losses=loss.by_group,
        surplus=loss.surplus,
        provisional=loss.provisional,
        waterfall=tuple(waterfall.payments),
        uncovered=waterfall.uncovered,
        repayments=tuple(repay(case, waterfall.payments, sum(waterfall.uncovered.values(), ZERO))),
        layers=tuple(waterfall.layers),
        parts=waterfall.parts,
        loss_working=tuple(loss.working),
        fund_working=tuple(waterfall.working),
    )
    invariants.check_result(case, result)
    return result
