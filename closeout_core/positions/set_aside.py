"""Trades that came among swaps and that Closeout cannot value, as positions to be given a value."""

from collections.abc import Mapping
from decimal import Decimal

from closeout_core.positions.position import Position
from closeout_core.swaps.trade import Product, Trade
from closeout_core.swaps.writers.values import written


def why_not_valued(trade: Trade) -> str:
    """What it is, or has, that the pricer does not know. Empty if there is nothing."""
    if trade.product is Product.OTHER:
        return f"Closeout cannot value this product: {trade.description or 'unknown'}"
    return "; ".join(term.message for term in trade.unsupported)


def as_position(trade: Trade, cells: Mapping[str, str]) -> Position:
    """The trade as one indivisible contract. `cells` are its terms as its file states them."""
    terms = dict(cells)
    for number, leg in enumerate(trade.legs, 1):
        rate = leg.floating.option if leg.floating else f"{written(leg.rate, 2)}% fixed"
        terms[f"leg {number}"] = (
            f"{'pays' if leg.pay else 'receives'} {rate} on {leg.currency} "
            f"{written(leg.notional)}, from {leg.effective} to {leg.termination}"
        )
    if trade.legs:
        terms["maturity"] = str(max(leg.termination for leg in trade.legs))
    return Position(
        trade.id,
        trade.description or f"{trade.product} with special terms",
        Decimal(1),
        trade.currency,
        tuple(terms.items()),
        set_aside=why_not_valued(trade),
    )
