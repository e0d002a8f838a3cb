"""A hedge as lines that an operator can edit, and as the trades of an auction unit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal, InvalidOperation
from typing import Any

from closeout_core.money import LIMIT
from closeout_core.swaps.calendars import Calendars, Holidays
from closeout_core.swaps.curves.par_swaps import index_of, par_swap, spot_date
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Trade

SIDES = ("pay", "receive")
LONGEST_MONTHS = 60 * 12


@dataclass(frozen=True, slots=True)
class HedgeLine:
    """A par swap from spot."""

    curve: str
    tenor: str
    side: str  # what we do with the fixed rate: pay or receive
    notional: Decimal
    rate_percent: Decimal

    def __post_init__(self) -> None:
        index_of(self.curve)
        if not 1 <= tenor(self.tenor).months <= LONGEST_MONTHS:
            raise ValueError(f"a hedge runs from 1M to 60Y, not {self.tenor}")
        if self.side not in SIDES:
            raise ValueError(f"the side is pay or receive, not {self.side!r}")
        if not self.notional.is_finite() or not 1 <= self.notional < LIMIT:
            raise ValueError(f"the notional is from 1 to below {LIMIT:,}, not {self.notional}")
        if not self.rate_percent.is_finite() or abs(self.rate_percent) >= 100:
            raise ValueError(f"a rate of {self.rate_percent} % cannot be meant")

    def as_json(self) -> dict[str, str]:
        figures = {"notional": f"{self.notional:f}", "rate_percent": f"{self.rate_percent:f}"}
        return {"curve": self.curve, "tenor": self.tenor, "side": self.side, **figures}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "HedgeLine":
        try:
            notional, rate = Decimal(str(data["notional"])), Decimal(str(data["rate_percent"]))
            return cls(str(data["curve"]), str(data["tenor"]), str(data["side"]), notional, rate)
        except KeyError as error:
            raise ValueError(f"a hedge line needs its {error.args[0]}") from None
        except InvalidOperation:
            raise ValueError("a hedge line's notional and rate must be numbers") from None


def unit_trades(
    lines: Sequence[HedgeLine],
    units: int,
    as_of: date,
    prefix: str = "H",
    holidays: Holidays | None = None,
) -> list[Trade]:
    """One of so many equal units, from the side that holds the hedge, in whole currency."""
    if units < 1:
        raise ValueError(f"a hedge is split into at least one unit, not {units}")
    calendars, trades = Calendars(holidays), []
    for number, line in enumerate(lines, 1):
        if line.notional < units:
            raise ValueError(f"the {line.tenor} line is too small for {units} units")
        term = tenor(line.tenor)
        trade = par_swap(
            f"{prefix}-{number}",
            line.curve,
            spot_date(line.curve, as_of, calendars, term),
            term,
            Decimal(round(line.notional / units)),
            line.rate_percent.scaleb(-2),
            line.side == "pay",
        )
        trades.append(trade)
    return trades
