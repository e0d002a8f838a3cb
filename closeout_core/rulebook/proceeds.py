"""What the clearing house has received for the defaulter's trades, and what it still carries."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from closeout_core.money import ZERO, rounded
from closeout_core.rulebook.case import Case, DmAuction, IndependentTrade
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import Award, HedgingResult

Unit = tuple[str, str]  # Group and currency.
Lot = tuple[str, str, str | None]  # The same, and a lot's name or None for all that has none.
WHOLE = "unsold unit, at its"


class Rest(NamedTuple):
    """What is still to be sold of a lot, at its Mid-Market Value."""

    name: str
    value: Decimal


def paid_for(awards: Iterable[Award]) -> Decimal:
    return sum((award.units * award.price for award in awards), ZERO)


def carried_value(sale: DmAuction, unsold: int) -> Decimal:
    return rounded(Fraction(sale.mid_market_value) * unsold / sale.units, sale.currency)


def rests(case: Case, dm: Mapping[str, DmResult]) -> dict[Lot, Rest]:
    """Everything that neither a DM Auction nor an independent trade has sold."""
    left: dict[Lot, Rest] = {}
    for sale in case.dm_auctions:
        if sale.lot is not None:
            left.pop((sale.group, sale.currency, None), None)
        if unsold := dm[sale.id].unsold_units:
            rest = Rest(_rest_name(sale, unsold), carried_value(sale, unsold))
            left[sale.group, sale.currency, sale.lot] = rest
        else:
            left.pop((sale.group, sale.currency, sale.lot), None)
    sales: tuple[DmAuction | IndependentTrade, ...] = (*case.dm_auctions, *case.independent_trades)
    in_lots = {(each.group, each.currency) for each in sales if each.lot is not None}
    for code, group in case.groups.items():
        for currency, value in group.awaiting_auction.items():
            what = "lots not yet auctioned, at their" if (code, currency) in in_lots else WHOLE
            left[code, currency, None] = Rest(f"{what} Mid-Market Value", value)
    for trade in case.independent_trades:
        if not trade.partial:
            left.pop((trade.group, trade.currency, trade.lot), None)
    return left


def _rest_name(sale: DmAuction, unsold: int) -> str:
    if sale.units == 1:
        what = WHOLE if sale.lot is None else f"unsold lot {sale.lot}, at its"
        return f"{what} Mid-Market Value"
    of_lot = "" if sale.lot is None else f" of lot {sale.lot}"
    return f"unsold units{of_lot}, at the Mid-Market Value of {sale.id} × {unsold} ÷ {sale.units}"


def proceeds_of(
    case: Case, hedging: Mapping[str, HedgingResult], dm: Mapping[str, DmResult]
) -> tuple[dict[Unit, dict[str, Decimal]], bool]:
    """What was received for each currency of a group, by source, and whether any is carried."""
    proceeds: dict[Unit, dict[str, Decimal]] = defaultdict(dict)
    for auction in case.hedging_auctions:
        sold = (*hedging[auction.id].awards, *hedging[auction.id].residual_awards)
        proceeds[auction.group, auction.currency][f"Hedging Auction {auction.id}"] = paid_for(sold)
    for sale in case.dm_auctions:
        if awards := dm[sale.id].awards:
            proceeds[sale.group, sale.currency][f"DM Auction {sale.id}"] = paid_for(awards)
    for number, trade in enumerate(case.independent_trades, 1):
        kind = "cash settlement" if trade.cash_settlement else "independent trade"
        of_lot = "" if trade.lot is None else f", of lot {trade.lot}"
        proceeds[trade.group, trade.currency][f"{kind} {number}{of_lot}"] = trade.price
    left = rests(case, dm)
    for (group, currency, _), rest in left.items():
        proceeds[group, currency][rest.name] = rest.value
    return proceeds, bool(left)
