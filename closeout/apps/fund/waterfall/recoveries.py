"""Where the money that was recovered from the estate has gone (3.2.3)."""

from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import ZERO, from_minor, split, to_minor, written
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.result import Result


class RecoveryUse(NamedTuple):
    """Where a recovery has gone.

    The waterfall does not count it, so its uncovered loss can be more than is still lacking.
    """

    total: Decimal
    meets: Decimal  # Of the uncovered loss.
    repaid: Decimal
    lacking: Decimal

    def __str__(self) -> str:
        uses = {
            "meets the uncovered loss": self.meets,
            "is repaid": self.repaid,
            "is left over": self.total - self.meets - self.repaid,
        }
        told = [f"{written(amount)} {use}" for use, amount in uses.items() if amount > 0]
        return f"Of {written(self.total)} recovered, {', '.join(told)}."


def recovery_in(case: Case, result: Result) -> RecoveryUse:
    uncovered = sum(result.uncovered.values(), ZERO)
    repaid = sum((each.amount for each in result.repayments), ZERO)
    meets = min(uncovered, max(case.recovered - repaid, ZERO))
    return RecoveryUse(case.recovered, meets, repaid, uncovered - meets)


def lacking_by_group(case: Case, result: Result) -> dict[str, Decimal]:
    """What is uncovered after recoveries, which meet the groups' uncovered losses pro rata."""
    met = split(to_minor(recovery_in(case, result).meets), result.uncovered)
    return {group: amount - from_minor(met[group]) for group, amount in result.uncovered.items()}
