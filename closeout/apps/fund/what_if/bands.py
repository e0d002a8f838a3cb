"""Where a DM Auction's threshold will lie, as far as its bidders may know before the close."""

from decimal import Decimal
from fractions import Fraction

from pydantic import Field

from auctions.terms import DmTerms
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
    threshold_below_top: Amount | None = Field(
        description="For one unit, by the margin in the bidders' files. Null if they have none."
    )
    lower_below_top: Amount | None
    winners_senior: bool
    reserve_prices: bool = Field(description="Whether the rules allow one. It is never disclosed.")


def band_view(terms: DmTerms, case: Case, margin: Decimal | None) -> BandView:
    rules, currency = case.rules, terms.currency
    floor = rounded(Fraction(rules.threshold_floor) * Fraction(case.rate(currency)), currency)

    def in_money(widths: Decimal) -> Decimal | None:
        if margin is None:
            return None
        # One unit's share of the floor would tell how many units there are.
        width = max(margin, floor) if terms.disclose_units or terms.units == 1 else margin
        return rounded(Fraction(widths) * Fraction(width) / terms.units, currency)

    return BandView(
        sufficient_within=rules.sufficient_within,
        junior_beyond=rules.junior_beyond,
        floor=floor,
        threshold_below_top=in_money(rules.sufficient_within),
        lower_below_top=in_money(rules.junior_beyond),
        winners_senior=rules.dm_winners_senior,
        reserve_prices=rules.reserve_prices,
    )
