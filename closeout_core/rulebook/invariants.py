"""What must be true of every result. A breach is our fault, and stops the calculation."""

from collections import Counter, defaultdict
from decimal import Decimal

from closeout_core.money import ZERO
from closeout_core.rulebook import dm
from closeout_core.rulebook.allocation import is_valid, valid_units
from closeout_core.rulebook.case import CCP, Case, DmAuction, HedgingAuction, Line
from closeout_core.rulebook.hedging import HedgingResult, standing_bids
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
    left: dict[tuple[str, str, str | None], int] = {}
    for sale in case.dm_auctions:
        check_dm(sale, outcome := result.dm_auctions[sale.id])
        lot = (sale.group, sale.currency, sale.lot)
        require(sale.units <= left.get(lot, sale.units), "no Auction Unit is sold twice")
        left[lot] = outcome.unsold_units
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


def check_dm(sale: DmAuction, result: dm.DmResult) -> None:
    sold = sum(award.units for award in result.awards)
    require(
        result.unsold_units >= 0 and sold + result.unsold_units == sale.units,
        f"each unit of {sale.id} is sold at most once",
    )
    placed: dict[str, list[tuple[int, Decimal]]] = defaultdict(list)
    lowest, winners = min((award.price for award in result.awards), default=0), result.units_won()
    side = {None: "price", "A": "price_a", "B": "price_b"}[sale.sold_side]
    for bid in dm.last_bids(sale).values():
        if (by := bid.by or bid.member) in winners:
            for line in bid.lines or [Line(units=1, price=bid.price)]:
                price = getattr(line, side)
                high = price is not None and price >= lowest
                if high and (sale.max_spread is None or is_valid(line, sale.max_spread)):
                    placed[by].append((line.units, price))
    taken: Counter[str] = Counter()
    for award in sorted(result.awards, key=lambda award: award.price, reverse=True):
        taken[award.member] += award.units
        bid_for = sum(units for units, price in placed[award.member] if price >= award.price)
        require(
            taken[award.member] <= bid_for, f"{award.member} pays no more than it bid in {sale.id}"
        )
        require(
            sale.reserve_price is None or award.price >= sale.reserve_price,
            f"no unit of {sale.id} goes below its reserve price",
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
