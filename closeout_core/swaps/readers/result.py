"""What an import found."""

from dataclasses import dataclass, field

from closeout_core.swaps.trade import Trade
from closeout_core.tables import FileFault


@dataclass(slots=True)
class TradeImport:
    """The trades that some files hold, with the faults and notes from reading them."""

    trades: list[Trade] = field(default_factory=list)  # in file order
    faults: list[FileFault] = field(default_factory=list)  # with any, `trades` is incomplete
    notes: list[str] = field(default_factory=list)  # what was assumed or set aside
    # For each trade in FpML, what our side and the other are called; otherwise empty.
    parties: list[tuple[tuple[str, ...], ...]] = field(default_factory=list)
