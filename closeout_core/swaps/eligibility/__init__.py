"""The novation criteria of Chapter II 2.1.5.1, as they stood on a given day."""

from closeout_core.swaps.eligibility.all_criteria import check
from closeout_core.swaps.eligibility.reasons import Reason
from closeout_core.swaps.eligibility.rules import Rules, rules_on

__all__ = ["Reason", "Rules", "check", "rules_on"]
