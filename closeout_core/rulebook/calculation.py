"""From a case to its result. The command line and the live system both come through here."""

from decimal import localcontext

from closeout_core.bulk import quiet_gc
from closeout_core.money import EXACT, ZERO
from closeout_core.rulebook import dm, hedging, invariants
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.case_checks import check_case
from closeout_core.rulebook.loss import assess
from closeout_core.rulebook.ratios import rank
from closeout_core.rulebook.repayments import repay
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.waterfall import realise
from closeout_core.values import Faults


@quiet_gc()
def calculate(case: Case) -> Result:
    """Work a case out in full. One that contradicts itself raises `Faults`."""
    with localcontext(EXACT):
        return _calculate(case)


def _calculate(case: Case) -> Result:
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
