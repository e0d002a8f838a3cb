"""The Juniorization Threshold of a DM Auction, 4.3.3 (3), and the band below it."""

from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from closeout_core.money import ratio, rounded, written
from closeout_core.rulebook.case import Case, DmAuction
from closeout_core.rulebook.working import Count, Money, Working, exactly

Classification = Literal["sufficient", "partial", "insufficient", "missing"]
THRESHOLD = "Juniorization Threshold"  # The figure by which its working is found.
THRESHOLD_CLAUSE = "4.3.3 (3)"
BAND_CLAUSE = "the house's band of partial juniorization"
WINNING_PRICE, BEST_PRICE = "winning price", "best valid price"


class Band(NamedTuple):
    """For one unit: the least price that is sufficient, and the most that is wholly junior."""

    threshold: Decimal
    lower: Decimal

    def judge(self, price: Decimal) -> tuple[Classification, Fraction]:
        """A price's class, and its DM share."""
        if price >= self.threshold:
            return "sufficient", Fraction(0)
        if price <= self.lower:
            return "insufficient", Fraction(1)
        return "partial", ratio(self.threshold - price, self.threshold - self.lower)

    def share_working(self, member: str, price: Decimal, currency: str) -> Working:
        return Working(
            figure=f"DM share of {member}",
            value=exactly(self.judge(price)[1]),
            clause=BAND_CLAUSE,
            formula="(threshold − its price) ÷ (threshold − lower end of the band)",
            inputs={
                "its price, for the last unit of its minimum": Money(price, currency),
                "threshold": Money(self.threshold, currency),
                "lower end of the band": Money(self.lower, currency),
            },
        )


def band_of(sale: DmAuction, best: Decimal, won: bool, case: Case) -> tuple[Band, list[Working]]:
    """The band, given the best valid price and whether that won."""
    currency, rate, rules = sale.currency, case.rate(sale.currency), case.rules
    floor = rounded(Fraction(rules.threshold_floor) * Fraction(rate), currency)
    top = Fraction(min(sale.units * best, sale.mid_market_value))
    width = Fraction(max(sale.initial_margin, floor))
    threshold, lower = (
        rounded((top - Fraction(multiple) * width) / sale.units, currency)
        for multiple in (rules.sufficient_within, rules.junior_beyond)
    )
    price = WINNING_PRICE if won and sale.units == 1 else BEST_PRICE
    floor_name = f"floor ({written(rules.threshold_floor, case.currency)} × {rate})"
    inputs: dict[str, str] = {
        price: Money(best, currency),
        "Mid-Market Value": Money(sale.mid_market_value, currency),
        "Initial Margin": Money(sale.initial_margin, currency),
        floor_name: Money(floor, currency),
    }
    if sale.units > 1:
        inputs["units"] = Count(sale.units)

    def working(figure: str, value: Decimal, multiple: Decimal, clause: str) -> Working:
        return Working(
            figure=figure,
            value=Money(value, currency),
            clause=clause,
            formula=formula(sale.units > 1, multiple, price),
            inputs=inputs,
        )

    how = [working(THRESHOLD, threshold, rules.sufficient_within, THRESHOLD_CLAUSE)]
    if rules.has_band:
        how.append(working("Lower end of the band", lower, rules.junior_beyond, BAND_CLAUSE))
    return Band(threshold, lower), how


def formula(in_units: bool, multiple: Decimal, price: str) -> str:
    """How a limit of the band comes about, in words."""
    times = "" if multiple == 1 else f"{multiple.normalize():f} × "
    less = f"and the Mid-Market Value − {times}the higher of the Initial Margin and the floor"
    if in_units:
        return f"(the lower of units × the {price} {less}) ÷ units"
    return f"the lower of the {price} {less}"
