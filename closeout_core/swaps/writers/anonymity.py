"""Trades with nothing left but their terms."""

from collections.abc import Sequence

from closeout_core.swaps.trade import Leg, Trade
from closeout_core.swaps.writers.values import require_whole


def anonymous(trades: Sequence[Trade], label: str) -> list[tuple[Trade, Trade]]:
    """Each trade, with the trade that bidders see: `label`-00001 and so on.

    The order follows from the terms alone. That of the file could show which trades share an
    account, and that of the legs which side a hedge was first written from.
    """
    require_whole(trades)
    digits = max(5, len(str(len(trades))))
    return [
        (trade, _bare(trade, f"{label}-{number:0{digits}}"))
        for number, trade in enumerate(sorted(trades, key=_rank), start=1)
    ]


def _bare(trade: Trade, name: str) -> Trade:
    legs = sorted(trade.legs, key=lambda leg: (not leg.pay, _Terms(leg)))
    return Trade(name, trade.product, trade.currency, tuple(legs), tuple(sorted(trade.fees)))


def _rank(trade: Trade) -> tuple[object, ...]:
    """The key that trades are sorted by.

    Who pays comes last, so that a portfolio and its opposite list their trades alike.
    """
    legs = sorted(trade.legs, key=lambda leg: (_Terms(leg), leg.pay))
    return (
        trade.currency,
        max(leg.termination for leg in legs),
        min(leg.effective for leg in legs),
        trade.product,
        [_Terms(leg) for leg in legs],
        [leg.pay for leg in legs],
        sorted(trade.fees),
    )


class _Terms:
    """Orders legs by every term but who pays, with a term that is absent first."""

    __slots__ = ("_values",)

    def __init__(self, leg: Leg) -> None:
        self._values = leg[1:]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Terms) and self._values == other._values

    def __lt__(self, other: "_Terms") -> bool:
        return _before(self._values, other._values)


def _before(one: object, other: object) -> bool:
    if one is None or other is None:
        return other is not None
    if isinstance(one, tuple) and isinstance(other, tuple):
        differing = ((a, b) for a, b in zip(one, other, strict=False) if a != b)
        return _before(*next(differing, (len(one), len(other))))
    return bool(one < other)  # type: ignore[operator]
