"""Changes to a book that leave its cash flows as they were: Chapter II 2.5 to 2.8."""

from swaps.changes.flatness import Gap, cash_flow_gaps
from swaps.changes.netting import Netted, net
from swaps.changes.sizes import amend, notional_of, split

__all__ = ["Gap", "Netted", "amend", "cash_flow_gaps", "net", "notional_of", "split"]
