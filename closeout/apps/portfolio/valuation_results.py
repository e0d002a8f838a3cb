"""What a valuation of the portfolio found, as it is stored."""

from datetime import date, datetime
from typing import Any

from pydantic import Field

from closeout_core.values import Amount, Frozen
from journal.times import timed


class Rung(Frozen):
    """The change in value for one basis point up on one zero rate."""

    curve: str
    tenor: str
    dv01: Amount


class HouseFigures(Frozen):
    """The positions among some trades, and whose figures they have."""

    positions: int
    unvalued: int = Field(description="With no value yet. They are missing from every figure.")
    without_margin: int
    without_dv01: int
    sources: list[str] = Field(description="The clearing house's systems that gave the figures.")
    oldest: datetime | None = Field(description="The earliest time that a figure is for.")

    def whose(self) -> str:
        """Where the figures come from, in words. Empty if there are none."""
        if not self.sources:
            return ""
        sources = " and ".join(self.sources)
        return f"the clearing house's own, from {sources} as of {timed(self.oldest)}"


class LotFigures(Frozen):
    """The value and the risk of some trades of one currency."""

    trades: int = Field(description="Swaps and positions.")
    mid_market_value: Amount
    dv01: Amount | None = Field(description="Null for positions that were given none.")
    initial_margin: Amount | None
    house: HouseFigures | None = Field(None, description="Null if Closeout values them all.")

    @property
    def is_whole(self) -> bool:
        """Whether every trade is in the value."""
        return not (self.house and self.house.unvalued)

    @property
    def swaps(self) -> int:
        return self.trades - (self.house.positions if self.house else 0)


class CurrencyFigures(LotFigures):
    """The value and the risk of one currency's trades, with the working for its swaps."""

    ladder: list[Rung]
    margin: dict[str, Any]  # The Initial Margin's settings and scenarios, which are only shown.

    def in_brief(self) -> LotFigures:
        return LotFigures(**{name: getattr(self, name) for name in LotFigures.model_fields})


class ValuationResult(Frozen):
    """The figures of one liquidation group's book."""

    as_of: date
    currencies: dict[str, CurrencyFigures]
    notes: list[str]
    lots: dict[str, dict[str, LotFigures]] = {}  # By currency, and then name.
