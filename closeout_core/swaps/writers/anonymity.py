"""Trades with nothing left but their terms."""

from collections.abc import Sequence
from operator import attrgetter

from closeout_core.bulk import once
from closeout_core.swaps.trade import Leg, Trade
from closeout_core.swaps.writers.values import require_whole

PAYS = attrgetter("pay")


def anonymous(trades: Sequence[Trade], label: str) -> list[tuple[Trade, Trade]]:
    """Each trade, with the trade that bidders see: `label`-00001 and so on.

    The order follows from the terms alone. That of the file could show which trades share an
    account, and that of the legs which side a hedge was first written from.
    """
    require_whole(trades)
    digits, order = max(5, len(str(len(trades)))), _Order()
    return [
        (trade, order.bare(trade, f"{label}-{number:0{digits}}"))
        for number, trade in enumerate(sorted(trades, key=order.of_trade), start=1)
    ]


class _Order:
    """The keys that legs and trades are sorted by."""

    def __init__(self) -> None:
        self._shared = once(_comparable)

    def of_leg(self, leg: Leg) -> tuple[object, ...]:
        """Every term but who pays, in the order of the fields."""
        return *leg[1:4], self._shared(leg.terms), leg.notional, leg.rate, self._shared(leg[7:])

    def of_trade(self, trade: Trade) -> tuple[object, ...]:
        """Who pays comes last, so that a portfolio and its opposite list their trades alike."""
        terms, pays = zip(*sorted([(self.of_leg(g), g.pay) for g in trade.legs]), strict=True)
        return (
            trade.currency,
            max([leg.termination for leg in trade.legs]),
            min([leg.effective for leg in trade.legs]),
            trade.product,
            terms,
            pays,
            tuple(sorted(trade.fees)),
        )

    def bare(self, trade: Trade, name: str) -> Trade:
        legs = sorted(trade.legs, key=PAYS, reverse=True)
        if len(set(map(PAYS, legs))) < len(legs):
            legs.sort(key=lambda leg: (not leg.pay, self.of_leg(leg)))
        return Trade(name, trade.product, trade.currency, tuple(legs), tuple(sorted(trade.fees)))


def _comparable(term: object) -> tuple[object, ...]:
    """A term in a form that sorts, with one that is absent first."""
    if term is None:
        return ()
    return (tuple(map(_comparable, term)) if isinstance(term, tuple) else term,)
