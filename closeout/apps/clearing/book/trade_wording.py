"""A trade in one line, for lists and reports."""

from decimal import Decimal

from closeout_core.money import written
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.trade import Leg, Trade
from journal.times import dated


def _plain(figure: Decimal) -> str:
    return f"{figure.normalize():f}"


def _rate(leg: Leg) -> str:
    if leg.floating is None:
        if leg.known_amount is not None:
            return written(leg.known_amount, leg.currency)
        return f"{_plain(leg.rate * 100)}%"
    index = find_index(leg.floating.option)
    name = index.curve(leg.floating.tenor) if index else leg.floating.option
    spread = f" {'+' if leg.rate > 0 else '−'} {_plain(abs(leg.rate) * 10_000)} bp"
    return name + (spread if leg.rate else "")


def side(trade: Trade, pay: bool) -> str:
    return " and ".join(_rate(leg) for leg in trade.legs if leg.pay == pay) or "nothing"


def size(trade: Trade) -> str:
    if not trade.legs:
        return trade.description or trade.product
    leg = trade.sized_leg()
    return f"{trade.product} on {written(leg.notional, leg.currency)}"


def described(trade: Trade) -> str:
    start, end = min(g.effective for g in trade.legs), max(g.termination for g in trade.legs)
    legs = f"pays {side(trade, True)}, receives {side(trade, False)}"
    return f"{size(trade)}, {legs}, {dated(start)} to {dated(end)}"


def counted(count: int, noun: str = "trade") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
