"""The novation criteria of Chapter II 2.1.5.1, as they stood on a given day."""

from swaps.eligibility.checking import check
from swaps.eligibility.reasons import Reason
from swaps.eligibility.rules import Rules, rules_on

__all__ = ["Reason", "Rules", "check", "rules_on"]
