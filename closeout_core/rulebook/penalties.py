"""The penalty for not bidding in a DM Auction, 4.3.3 (5)."""

from decimal import Decimal
from fractions import Fraction

from closeout_core.money import ratio, rounded
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.working import Count, Money, Working

CLAUSE = "4.3.3 (5) (a)"
FORMULA = "its contribution ÷ all contributions × 100 × the amount per percent, at most the cap"


class PenaltyScale:
    """What not bidding costs each firm, for one group and currency, in the fund's currency."""

    def __init__(self, case: Case, group: str, currency: str) -> None:
        self.rules, self.currency = case.rules, case.currency
        self.held = {
            code: member.held_for(group, currency)
            for code, member in case.members.items()
            if member.agent is None
        }
        self.total = sum(self.held.values(), Fraction(0))

    def penalty(self, member: str, valid: int = 0, minimum: int = 1) -> Decimal:
        """For a bid of `valid` units. By default, the whole penalty."""
        share = ratio(self.held.get(member, 0), self.total)
        uncapped = rounded(share * 100 * Fraction(self.rules.penalty_per_percent), self.currency)
        whole = min(uncapped, self.rules.penalty_cap)
        return part_of_penalty(whole, valid, minimum, self.currency)

    def working(self, member: str, valid: int = 0, minimum: int = 1) -> Working:
        amounts = {
            "its contribution for this group and currency": self.held.get(member, 0),
            "all contributions for this group and currency": self.total,
            "amount per percent": self.rules.penalty_per_percent,
            "cap": self.rules.penalty_cap,
        }
        inputs: dict[str, str] = {
            name: Money(rounded(Fraction(amount), self.currency), self.currency)
            for name, amount in amounts.items()
        }
        fault, formula = "not bidding", FORMULA
        if valid:
            fault = "bidding for too few units"
            formula = f"({FORMULA}) × units short of its minimum ÷ its minimum"
            inputs["units short of its minimum"] = Count(minimum - valid)
            inputs["its minimum"] = Count(minimum)
        return Working(
            figure=f"Penalty of {member} for {fault}",
            value=Money(self.penalty(member, valid, minimum), self.currency),
            clause=CLAUSE,
            formula=formula,
            inputs=inputs,
        )


def part_of_penalty(whole: Decimal, valid: int, minimum: int, currency: str) -> Decimal:
    """What a firm pays of its whole penalty if it bids for `valid` units."""
    return rounded(Fraction(whole) * Fraction(max(minimum - valid, 0), minimum), currency)
