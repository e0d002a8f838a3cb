"""Where a DM Auction's threshold will lie, as far as its bidders may know before the close."""

from fractions import Fraction

from pydantic import Field

from auctions.models import Auction
from closeout_core.money import rounded
from closeout_core.rulebook.case import Case
from closeout_core.values import Amount, Frozen, Multiple


class BandView(Frozen):
    """The threshold and the band, in widths below the top.

    The top is the lower of the best price and the Mid-Market Value. A width is the higher of the
    Initial Margin and the floor. Both are shared out over the units on sale.
    """

    sufficient_within: Multiple
    junior_beyond: Multiple
    floor: Amount = Field(description="The least width, in the auction's currency.")
    winners_senior: bool
    reserve_prices: bool = Field(description="Whether the rules allow one. It is never disclosed.")


def band_view(auction: Auction, case: Case) -> BandView:
    rules, currency = case.rules, auction.currency
    floor = rounded(Fraction(rules.threshold_floor) * Fraction(case.rate(currency)), currency)
    return BandView(
        sufficient_within=rules.sufficient_within,
        junior_beyond=rules.junior_beyond,
        floor=floor,
        winners_senior=rules.dm_winners_senior,
        reserve_prices=rules.reserve_prices,
    )
