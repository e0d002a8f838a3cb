"""What a trade pays and when, by Chapter II 2.2.3 to 2.3."""

from closeout_core.swaps.flows.accruals import faults
from closeout_core.swaps.flows.listing import cash_flows
from closeout_core.swaps.flows.rows import FeeOrExchange, LegFlows, Period, TradeFlows

__all__ = ["FeeOrExchange", "LegFlows", "Period", "TradeFlows", "cash_flows", "faults"]
