"""From a case to its result. The command line and the live system both come through here."""

from collections.abc import Callable
from decimal import localcontext
from typing import NamedTuple

from closeout_core.bulk import quiet_gc
from closeout_core.money import EXACT, ZERO
from closeout_core.rulebook import dm, hedging, invariants
from closeout_core.rulebook.case import FIRST_FORMULAS, Case, DmAuction, HedgingAuction
from closeout_core.rulebook.case_checks import check_case
from closeout_core.rulebook.loss import assess
from closeout_core.rulebook.ratios import rank
from closeout_core.rulebook.repayments import repay
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.waterfall import realise
from closeout_core.values import Faults


class Formulas(NamedTuple):
    """One edition of the rulebook's formulas. A case names the one that decides it, for good."""

    calculate: Callable[[Case], Result]
    decide_dm: Callable[[DmAuction, Case], dm.DmResult]
    decide_hedging: Callable[[HedgingAuction], hedging.HedgingResult]


@quiet_gc()
def calculate(case: Case) -> Result:
    """Work a case out in full. One that contradicts itself raises `Faults`."""
    with localcontext(EXACT), case.in_its_terms():
        return formulas_of(case).calculate(case)


def decide_dm(sale: DmAuction, case: Case) -> dm.DmResult:
    """One auction of a case, by the case's formulas."""
    with case.in_its_terms():
        return formulas_of(case).decide_dm(sale, case)


def decide_hedging(auction: HedgingAuction, case: Case) -> hedging.HedgingResult:
    with case.in_its_terms():
        return formulas_of(case).decide_hedging(auction)


def formulas_of(case: Case) -> Formulas:
    if case.formulas not in EDITIONS:
        cause = (
            f"it was decided by {case.formulas}, and this release has only {', '.join(EDITIONS)}: "
            "use a later one"
        )
        raise Faults([("formulas", cause)])
    return EDITIONS[case.formulas]


def latest_formulas() -> str:
    """The edition that a new default is decided by."""
    return list(EDITIONS)[-1]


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


# Oldest first. A change to the result of any case that could be stated before is a new edition.
EDITIONS = {FIRST_FORMULAS: Formulas(_calculate, dm.decide, hedging.decide)}
