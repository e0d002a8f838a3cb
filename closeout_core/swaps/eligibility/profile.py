"""A trade without its dates and figures. Many trades share one, so it is judged only once."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from closeout_core.swaps.eligibility.rules import Option, Rules
from closeout_core.swaps.indices import Index, find_index
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import Compounding, Floating, Product, Terms, Trade
from closeout_core.tables import key

NAMES = {
    Product.IRS: "an IRS",
    Product.BASIS: "a basis swap",
    Product.OIS: "an OIS",
    Product.FRA: "an FRA",
}


class LegProfile(NamedTuple):
    """A leg's conventions."""

    name: str  # for messages: "leg 2"
    pay: bool
    currency: str
    terms: Terms
    floating: Floating | None
    benchmark: Index | None  # None on a fixed leg, or where the index is not known
    option: Option | None  # None on a fixed leg, or where the index is not eligible
    lump_sum: bool

    @property
    def overnight(self) -> bool:
        return bool(self.benchmark and self.benchmark.overnight)

    @property
    def compounds(self) -> bool:
        return self.terms.compounding is not Compounding.NONE

    @property
    def zero_coupon(self) -> bool:
        return self.terms.payment_frequency == TERM


@dataclass(frozen=True, slots=True)
class TradeProfile:
    """A trade's product and conventions, with the rules that they are judged by."""

    rules: Rules
    category: Product  # IRS, BASIS, OIS or FRA: a zero coupon swap is one of the first three
    declared: Product
    currency: str
    sides: tuple[LegProfile, ...]
    remarks: tuple[str, ...]

    @property
    def name(self) -> str:
        return NAMES[self.category]

    def floating(self) -> Iterator[tuple[LegProfile, Floating]]:
        return ((side, side.floating) for side in self.sides if side.floating)


def profile_key(trade: Trade) -> tuple[object, ...]:
    legs = [(g.pay, g.currency, g.terms, g.floating, g.known_amount is None) for g in trade.legs]
    return trade.product, trade.currency, trade.remarks, *legs


def profile_of(trade: Trade, rules: Rules) -> TradeProfile:
    sides = []
    for number, leg in enumerate(trade.legs, start=1):
        index = find_index(leg.floating.option, leg.currency) if leg.floating else None
        option = _option(leg.floating.option, index, rules) if leg.floating and index else None
        lump_sum = leg.known_amount is not None and leg.terms.payment_frequency == TERM
        own = leg.pay, leg.currency, leg.terms, leg.floating
        sides.append(LegProfile(f"leg {number}", *own, index, option, lump_sum))
    category = _category(trade.product, sides)
    return TradeProfile(rules, category, trade.product, trade.currency, tuple(sides), trade.remarks)


def _option(label: str, index: Index, rules: Rules) -> Option | None:
    """The eligible Floating Rate Option with this label, if any.

    Another screen page for the same index is another option, and not a listed one.
    """
    wanted = key(index.option if label == index.name else label)
    return next((option for option in rules.options if wanted in map(key, option.labels)), None)


def _category(declared: Product, sides: list[LegProfile]) -> Product:
    if declared is Product.FRA:
        return declared
    floating = [side for side in sides if side.floating]
    if len(floating) > 1:
        return Product.BASIS
    if declared is not Product.IRS and any(side.overnight for side in floating):
        return Product.OIS
    # An index that we do not know cannot show the label to be wrong.
    unknown = not any(side.benchmark for side in floating)
    return Product.OIS if declared is Product.OIS and unknown else Product.IRS
