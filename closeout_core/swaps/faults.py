"""Why trades have no cash flows or no value: each cause once, with the trades that it stops."""

from collections.abc import Iterable
from typing import NamedTuple

from closeout_core.swaps.trade import Trade

TRADES_SHOWN = 20
FAULTS_SHOWN = 50


class PricingFault(NamedTuple):
    """One cause, with the trades that it stops."""

    message: str
    trades: tuple[Trade, ...] = ()

    def __str__(self) -> str:
        names = [f"{t.id} ({t.place})" if t.place else t.id for t in self.trades[:TRADES_SHOWN]]
        if not names:
            return self.message
        more = len(self.trades) - len(names)
        label = "trade" if len(names) == 1 else "trades"
        return f"{self.message}: {label} {', '.join(names)}" + (f" and {more} more" if more else "")


class PricingFaults(ValueError):
    """Trades that cannot be priced. Its text lists the first faults; `faults` has them all."""

    def __init__(self, faults: Iterable[PricingFault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults[:FAULTS_SHOWN]]
        if more := len(self.faults) - len(lines):
            lines.append(f"and {more} more problems")
        return "\n".join(lines)


class PricingFaultLog:
    """Gathers causes, so that one run reports them all."""

    def __init__(self) -> None:
        self._trades: dict[str, dict[int, Trade]] = {}

    def add(self, message: str, *trades: Trade) -> None:
        self._trades.setdefault(message, {}).update((id(trade), trade) for trade in trades)

    def found(self) -> list[PricingFault]:
        return [PricingFault(text, tuple(trades.values())) for text, trades in self._trades.items()]

    def refuse(self) -> None:
        """Raise PricingFaults if any cause has been added."""
        if self._trades:
            raise PricingFaults(self.found())
