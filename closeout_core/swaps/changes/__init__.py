"""Changes to a book that leave its cash flows as they were: Chapter II 2.5 to 2.8."""

from closeout_core.swaps.changes.flatness import Gap, cash_flow_gaps
from closeout_core.swaps.changes.netting import Netted, net, unmatched
from closeout_core.swaps.changes.sizes import notional_of, split

__all__ = ["Gap", "Netted", "cash_flow_gaps", "net", "notional_of", "split", "unmatched"]
