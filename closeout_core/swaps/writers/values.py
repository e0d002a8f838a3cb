"""One spelling for each value, so that the bytes say nothing of where a trade came from."""

from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.trade import Floating, Product, Trade


@lru_cache(maxsize=1 << 16)
def figure(value: Decimal, scale: int = 0) -> Decimal:
    """The value times ten to the `scale`, with no trailing zeros, exponent or minus on zero."""
    return Decimal(f"{value.scaleb(scale).normalize():f}") if value else Decimal(0)


@lru_cache(maxsize=1 << 16)
def written(value: Decimal, scale: int = 0) -> str:
    return f"{figure(value, scale):f}"


def option_label(floating: Floating, currency: str) -> str:
    """The label under which other systems know the Floating Rate Option."""
    index = find_index(floating.option, currency)
    if index is None:
        return floating.option
    says_all = not index.overnight or "COMPOUND" in floating.option
    return floating.option if floating.option in index.aliases and says_all else index.option


def require_whole(trades: Iterable[Trade]) -> None:
    """Raise PricingFaults for trades that were not read in full.

    A file without a term that we could not read would describe another trade.
    """
    faults = PricingFaultLog()
    for trade in trades:
        if trade.product is Product.OTHER or not trade.legs:
            faults.add(f"the product ({trade.description or 'unknown'}) cannot be written", trade)
        for term in trade.unsupported:
            faults.add(f"{term.message}, so it cannot be written", trade)
    faults.refuse()
