"""A trade's cash flows as they are shown. Amounts are rounded, and positive when we receive."""

from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from closeout_core.swaps.trade import Trade


def text(figure: Decimal | None) -> str | None:
    """A figure for JSON, with no exponent and no minus on a zero."""
    return None if figure is None else f"{figure:zf}"


class Period(NamedTuple):
    """One calculation period of a leg, with its rate and amount."""

    start: date
    end: date
    payment_date: date
    notional: Decimal | None  # None if it is reset, and an exchange rate or a curve is missing
    rate: Decimal | None  # with the spread; None if it is not known, or the amount is stated
    amount: Decimal | None  # None if a fixing or a curve is missing
    day_count_fraction: float
    fixing_date: date | None
    projected: bool  # the amount rests on a curve

    @property
    def rate_percent(self) -> Decimal | None:
        return None if self.rate is None else round(self.rate * 100, 10).normalize()

    def as_json(self) -> dict[str, Any]:
        return {
            "start": self.start.isoformat(),
            "end": self.end.isoformat(),
            "payment_date": self.payment_date.isoformat(),
            "notional": text(self.notional),
            "rate_percent": text(self.rate_percent),
            "amount": text(self.amount),
            "day_count_fraction": f"{self.day_count_fraction:.12f}",
            "fixing_date": self.fixing_date.isoformat() if self.fixing_date else None,
            "projected": self.projected,
        }


class FeeOrExchange(NamedTuple):
    """A fee, or an exchange of notional."""

    day: date
    currency: str
    amount: Decimal | None  # None like a reset notional

    def as_json(self) -> dict[str, Any]:
        day, amount = self.day.isoformat(), text(self.amount)
        return {"payment_date": day, "currency": self.currency, "amount": amount}


class LegFlows(NamedTuple):
    """The periods and the exchanges of notional of one leg."""

    kind: str  # fixed or floating
    pay: bool
    currency: str
    periods: list[Period]
    exchanges: list[FeeOrExchange]

    def as_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "side": "pay" if self.pay else "receive",
            "currency": self.currency,
            "periods": [period.as_json() for period in self.periods],
            "exchanges": [exchange.as_json() for exchange in self.exchanges],
        }


class TradeFlows(NamedTuple):
    """The cash flows of one trade: its legs and its fees."""

    trade: Trade
    legs: list[LegFlows]
    fees: list[FeeOrExchange]
    notes: list[str]  # why amounts are missing: the first cause on each leg

    def as_json(self) -> dict[str, Any]:
        return {
            "id": self.trade.id,
            "legs": [leg.as_json() for leg in self.legs],
            "fees": [fee.as_json() for fee in self.fees],
            "notes": self.notes,
        }
