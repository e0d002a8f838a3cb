"""What an import found."""

from dataclasses import dataclass, field
from typing import Literal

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
    # These two go by a trade's place and id, as one line may hold many trades.
    accounts: dict[tuple[str, str], str] = field(default_factory=dict)  # where a file names one
    terms: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)  # beyond a `Trade`
    account_kinds: dict[str, Literal["own", "client"]] = field(default_factory=dict)  # if stated
