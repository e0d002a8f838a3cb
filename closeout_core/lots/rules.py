"""Sorting holdings into lots by what they are: their maturity, their index or their product."""

import re
from bisect import bisect_left
from calendar import monthrange
from collections.abc import Callable, Sequence
from datetime import date
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from closeout_core.lots import Holding
from closeout_core.positions import Position
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.tenor import TERM, tenor
from closeout_core.swaps.trade import Floating
from closeout_core.tables import Dates, shown

MATURITY = (
    "maturity",
    "maturity date",
    "expiry",
    "expiry date",
    "Contract Date",
    "terminationDate",
)
INDEX = ("index", "underlying")
PRODUCT = ("product", "Product ID", "product type")
MONTH = re.compile(r"([0-9]{4})-?(0[1-9]|1[0-2])")


class Heading(NamedTuple):
    """What the holdings of one lot have in common. Lots are numbered in this order."""

    rank: int
    about: str


def boundary(text: str, today: date) -> date:
    """The day that a tenor such as 10Y, or a date, stands for. Raises ValueError."""
    try:
        length = tenor(text)
        if length != TERM:
            return length.after(today)
    except (ValueError, OverflowError):
        pass
    try:
        return Dates().read(text)
    except ValueError:
        raise ValueError(f"{shown(text)} is neither a tenor, such as 10Y, nor a date") from None


def by_maturity(holdings: Sequence[Holding], ends: Sequence[date]) -> list[Heading]:
    """A band for each of these days, which is its last, and one for all that is later."""
    ends = sorted(set(ends))
    bands = [
        *(f"up to {day}" for day in ends[:1]),
        *(f"after {first}, up to {last}" for first, last in pairwise(ends)),
        f"after {ends[-1]}",
    ]
    headings = [Heading(rank, f"Maturing {band}") for rank, band in enumerate(bands)]
    unknown, maturity = Heading(len(bands), "With no maturity"), _maturities(holdings)
    return [
        headings[bisect_left(ends, day)] if (day := maturity(each)) else unknown
        for each in holdings
    ]


def _maturities(holdings: Sequence[Holding]) -> Callable[[Holding], date | None]:
    dates = Dates(each.cell(*MATURITY) for each in holdings if isinstance(each, Position))

    def maturity(holding: Holding) -> date | None:
        if not isinstance(holding, Position):
            return max(leg.termination for leg in holding.legs)
        if month := MONTH.fullmatch(text := holding.cell(*MATURITY)):
            year, number = map(int, month.groups())
            return date(year, number, monthrange(year, number)[1])
        try:
            return dates.read(text) if text else None
        except ValueError as error:
            raise ValueError(f"the maturity of {holding.id}: {error}") from None

    return maturity


def by_index(holdings: Sequence[Holding]) -> list[Heading]:
    """A basis swap goes with the others between the same two indices."""

    @cache
    def named(floating: Floating, currency: str) -> str:
        index = find_index(floating.option, currency)
        return f"{index.name if index else floating.option} {floating.tenor or ''}".strip()

    def heading(holding: Holding) -> Heading:
        if isinstance(holding, Position):
            name = holding.cell(*INDEX)
        else:
            legs = holding.legs
            name = " against ".join(
                sorted({named(g.floating, g.currency) for g in legs if g.floating})
            )
        return Heading(0, f"On {name}") if name else Heading(1, "With no index")

    return list(map(heading, holdings))


def by_product(holdings: Sequence[Holding]) -> list[Heading]:
    """A position with no column for its product goes by its instrument."""
    return [
        Heading(0, each.cell(*PRODUCT) or each.instrument)
        if isinstance(each, Position)
        else Heading(0, str(each.product))
        for each in holdings
    ]
