"""What happens when an index is corrected, fails or ends: Chapter II 1.8 and 2.1.6 (2)."""

from closeout_core.swaps.events.conversion import Converted, convert, spread_moved
from closeout_core.swaps.events.levels import corrected, correction_deadline, not_published
from closeout_core.swaps.events.succession import (
    affected,
    ceased,
    deferred_fras,
    still_to_fix,
    switch_compensation,
    switched,
)

__all__ = [
    "Converted",
    "affected",
    "ceased",
    "convert",
    "corrected",
    "correction_deadline",
    "deferred_fras",
    "not_published",
    "spread_moved",
    "still_to_fix",
    "switch_compensation",
    "switched",
]
