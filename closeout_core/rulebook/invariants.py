"""What must be true of every result. A breach is our fault, and stops the calculation."""

from collections import defaultdict
from decimal import Decimal

from closeout_core.money import ZERO
from closeout_core.rulebook.case import CCP, Case, HedgingAuction
from closeout_core.rulebook.hedging import HedgingResult, standing_bids, valid_units
from closeout_core.rulebook.paragraphs import PURSES
from closeout_core.rulebook.resources import liability_cap
from closeout_core.rulebook.result import Result


class Breach(RuntimeError):
    """A result that breaks an invariant, which shows a bug in the calculation."""


def require(holds: bool, what: str) -> None:
    if not holds:
        raise Breach(f"invariant broken: {what}")


def check_result(case: Case, result: Result) -> None:
    for auction in case.hedging_auctions:
        check_hedging(auction, result.hedging_auctions[auction.id])
    sold = [(a.group, a.currency) for a in case.dm_auctions if result.dm_auctions[a.id].winner]
    require(len(sold) == len(set(sold)), "no Auction Unit is sold twice")
    _money_adds_up(result)
    _nobody_is_overdrawn(case, result)
    _repayments_fit(case, result)


def check_hedging(auction: HedgingAuction, result: HedgingResult) -> None:
    sold = sum(award.units for award in (*result.awards, *result.residual_awards))
    require(
        result.unsold_units >= 0 and sold + result.unsold_units == auction.units,
        f"each unit of {auction.id} is sold at most once",
    )
    bids = standing_bids(auction)
    for member, won in result.units_won().items():
        require(
            won <= valid_units(bids.get(member, ()), auction.max_spread),
            f"{member} wins no more than it bid for in {auction.id}",
        )


def _money_adds_up(result: Result) -> None:
    covered = dict(result.uncovered)
    for payment in result.waterfall:
        require(payment.amount > 0, "every payment is positive")
        covered[payment.group] += payment.amount
    require(covered == result.losses, "payments and the uncovered rest add up to each loss")
    require(all(rest >= 0 for rest in result.uncovered.values()), "no group is overpaid")


def _nobody_is_overdrawn(case: Case, result: Result) -> None:
    penalties = sum(sum(sale.penalties.values()) for sale in result.dm_auctions.values())
    further = case.rules.further_dedicated_cap - case.ccp.further_dedicated_used
    defaulter = case.members[case.defaulter]
    limits = {
        (case.defaulter, "contribution"): case.left_of(case.defaulter),
        (CCP, "dedicated_amount"): case.ccp.dedicated_amount + penalties,
        (CCP, "ssitg"): case.ccp.ssitg - case.carried.ssitg_used,
        (CCP, "further"): further,
    }
    if case.indemnity and defaulter.agent:
        limits[defaulter.agent, "indemnity"] = case.indemnity.amount
    for code in case.survivors:
        limits[code, "contribution"] = case.left_of(code)
        limits[code, "further"] = liability_cap(case, code)
    for purse, ceilings in case.carried.ceilings.items():
        for payer, ceiling in ceilings.items():
            limits[payer, purse] = min(limits.get((payer, purse), ZERO), ceiling)

    taken: dict[tuple[str, str], Decimal] = defaultdict(Decimal)
    for payment in result.waterfall:
        taken[payment.payer, PURSES[payment.paragraph]] += payment.amount
    for key, amount in taken.items():
        require(amount <= limits.get(key, ZERO), f"{key[0]} keeps within its {key[1]}")


def _repayments_fit(case: Case, result: Result) -> None:
    paid: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
    for payment in result.waterfall:
        paid[payment.paragraph, payment.payer] += payment.amount
    for row in result.repayments:
        require(row.amount <= paid[row.paragraph, row.payer], "nobody is repaid more than it paid")
    repaid = sum(row.amount for row in result.repayments)
    require(repaid <= case.recovered, "no more is repaid than was recovered")
