"""A closed auction's valid bids as a demand curve: how many units were wanted at each price."""

from collections import Counter
from datetime import datetime
from decimal import Decimal
from itertools import accumulate
from typing import assert_never

from pydantic import Field

from auctions import reserves
from auctions.models import Auction
from closeout.reports.outcomes import house_result
from closeout_core.money import rounded
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.values import Amount, Frozen
from members.models import Role


class DemandStep(Frozen):
    """One price of a demand curve."""

    price: Amount
    units: int = Field(description="Bid for at this price.")
    at_or_above: int = Field(description="Bid for at this price or a higher one.")


class DemandCurve(Frozen):
    """The valid lines from the highest price down, with the prices that they were held against."""

    on_sale: int
    sold: int = Field(description="To bids, so without residual units.")
    steps: list[DemandStep]
    lowest_accepted: Amount | None
    threshold: Amount | None = None
    lower: Amount | None = Field(None, description="The lower end of the band.")
    reserve_price: Amount | None = None


def demand_curve(role: Role, auction: Auction, now: datetime) -> DemandCurve:
    """Only the house may see it, as its prices are those of a side that may be hidden."""
    result, marks = house_result(role, auction, now), {}
    match result:
        case DmResult():
            reserve = reserves.reserve_view(role, auction)
            marks = {"threshold": result.threshold, "lower": result.lower}
            marks["reserve_price"] = reserve.price if reserve else None
        case HedgingResult():
            pass
        case _:
            assert_never(result)
    wanted: Counter[Decimal] = Counter()
    for units, price in auction.format.steps():
        wanted[price] += units
    prices = sorted(wanted, reverse=True)
    return DemandCurve(
        on_sale=auction.format.units,
        sold=sum(award.units for award in result.awards),
        steps=[
            DemandStep(price=rounded(price, auction.currency), units=wanted[price], at_or_above=n)
            for price, n in zip(prices, accumulate(map(wanted.__getitem__, prices)), strict=True)
        ],
        lowest_accepted=min((award.price for award in result.awards), default=None),
        **marks,
    )
