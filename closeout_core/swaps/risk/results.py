"""What a valuation finds. Money is in the currency's minor unit, and positive in our favour."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from closeout_core.swaps.flows.rows import text
from closeout_core.swaps.risk.settings import MarginSettings
from closeout_core.swaps.trade import Trade


class Rung(NamedTuple):
    """The change in value for one basis point up on one zero rate."""

    curve: str
    tenor: str
    dv01: Decimal


class ScenarioLoss(NamedTuple):
    """What the book would lose if the move from `start` to `end` came again."""

    start: date
    end: date
    loss: Decimal


class Tail(NamedTuple):
    """The worst of a set of scenarios, down to the one that gives the margin."""

    scenarios: int
    first: date
    last: date
    worst: tuple[ScenarioLoss, ...]

    @property
    def loss(self) -> Decimal:
        return self.worst[-1].loss

    def as_json(self) -> dict[str, Any]:
        return {
            "scenarios": self.scenarios,
            "first": str(self.first),
            "last": str(self.last),
            "rank": len(self.worst),
            "loss": text(self.loss),
            "worst": [{"from": str(a), "to": str(b), "loss": text(c)} for a, b, c in self.worst],
        }


class Margin(NamedTuple):
    """One currency's Initial Margin, never negative, with the scenarios that give it."""

    amount: Decimal | None  # None where the curves have no history
    settings: MarginSettings
    curves: tuple[str, ...]
    look_back: Tail | None
    stress: Tail | None

    def as_json(self) -> dict[str, Any]:
        return {
            "settings": self.settings.as_json(),
            "curves": list(self.curves),
            "look_back": self.look_back.as_json() if self.look_back else None,
            "stress": self.stress.as_json() if self.stress else None,
        }


@dataclass(frozen=True, slots=True)
class Risk:
    """One currency's figures."""

    currency: str
    trades: int
    mid_market_value: Decimal  # the sum of the trades' rounded values
    dv01: Decimal
    ladder: tuple[Rung, ...]
    margin: Margin

    @property
    def initial_margin(self) -> Decimal | None:
        return self.margin.amount

    def as_json(self) -> dict[str, Any]:
        return {
            "trades": self.trades,
            "mid_market_value": text(self.mid_market_value),
            "dv01": text(self.dv01),
            "initial_margin": text(self.initial_margin),
            "ladder": [{**rung._asdict(), "dv01": text(rung.dv01)} for rung in self.ladder],
            "margin": self.margin.as_json(),
        }


@dataclass(frozen=True, slots=True)
class Valuation:
    """A book's value on one day: of each trade, and with its risk for each currency."""

    as_of: date
    trades: Sequence[Trade]
    values: list[Decimal]
    currencies: dict[str, Risk]
    notes: list[str]  # what was assumed

    def json_rows(self) -> Iterator[dict[str, Any]]:
        for trade, value in zip(self.trades, self.values, strict=True):
            yield {"id": trade.id, "currency": trade.currency, "value": text(value)}

    def as_json(self, trades: bool = True) -> dict[str, Any]:
        body: dict[str, Any] = {"as_of": str(self.as_of)}
        if trades:
            body["trades"] = list(self.json_rows())
        currencies = {currency: risk.as_json() for currency, risk in self.currencies.items()}
        return body | {"currencies": currencies, "notes": self.notes}
