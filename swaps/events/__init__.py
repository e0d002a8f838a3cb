"""What happens when an index is corrected, fails or ends: Chapter II 1.8 and 2.1.6 (2)."""

from swaps.events.conversion import Converted, convert
from swaps.events.levels import corrected, correction_deadline, not_published, repayments
from swaps.events.succession import affected, ceased, deferred_fras, switch_compensation, switched

__all__ = [
    "Converted",
    "affected",
    "ceased",
    "convert",
    "corrected",
    "correction_deadline",
    "deferred_fras",
    "not_published",
    "repayments",
    "switch_compensation",
    "switched",
]
