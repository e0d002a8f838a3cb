"""How lines of units and prices share what is on sale, in any auction: 4.2 (2) (v) and (xi)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from closeout_core.money import split, written
from closeout_core.rulebook.case import Line, Side, TieBreak
from closeout_core.rulebook.working import Count, Working


class Step(NamedTuple):
    """Units that are validly bid for, and the price of one."""

    units: int
    price: Decimal


class Fill(NamedTuple):
    """The units that one firm's bid wins at one of its prices, and what that followed from."""

    member: str
    units: int
    price: Decimal
    formula: str
    left: int
    wanted: int
    all_wanted: int

    def working(self, currency: str, clause: str) -> Working:
        return Working(
            figure=f"Units won by {self.member} at {written(self.price, currency)}",
            value=Count(self.units),
            clause=clause,
            formula=self.formula,
            inputs={
                "units left after higher prices": Count(self.left),
                "its units at this price": Count(self.wanted),
                "all units at this price": Count(self.all_wanted),
            },
        )


def spread(line: Line) -> Decimal | None:
    """The ask less the bid for A: negative if the prices are crossed, None if one is missing."""
    if line.price_a is None or line.price_b is None:
        return None
    return -(line.price_a + line.price_b)


def is_valid(line: Line, max_spread: Decimal) -> bool:
    width = spread(line)
    return width is not None and abs(width) <= max_spread


def valid_units(lines: Iterable[Line], max_spread: Decimal) -> int:
    return sum(line.units for line in lines if is_valid(line, max_spread))


def valid_steps(lines: Iterable[Line], max_spread: Decimal | None, side: Side | None) -> list[Step]:
    """A bid's valid lines, at their prices for the side that is sold, if there are two."""
    if max_spread is None:
        return [Step(line.units, line.price) for line in lines if line.price is not None]
    return [
        Step(line.units, a if side == "A" else b)
        for line in lines
        if (a := line.price_a) is not None
        and (b := line.price_b) is not None
        and abs(a + b) <= max_spread
    ]


def allocate(units: int, bids: Mapping[str, Iterable[Step]], tie_break: TieBreak) -> Iterator[Fill]:
    """Fill steps from the highest price down. `bids` are by firm, in order of arrival."""
    book: dict[Decimal, list[tuple[str, int]]] = defaultdict(list)
    for member, steps in bids.items():
        for asked, price in steps:
            book[price].append((member, asked))

    left = units
    for price in sorted(book, reverse=True):
        wanted: Counter[str] = Counter()
        for member, asked in book[price]:
            wanted[member] += asked
        total = wanted.total()
        if total <= left:
            formula, filled = "all its units, as enough were left", dict(wanted)
        elif tie_break == "pro_rata":
            formula = "units left × its units ÷ all units at this price, by largest remainder"
            filled = split(left, wanted)
        else:
            formula, filled = "the units left, earlier bids first", _in_turn(left, wanted)
        for member, won in filled.items():
            if won:
                yield Fill(member, won, price, formula, left, wanted[member], total)
        left -= sum(filled.values())
        if not left:
            return


def _in_turn(left: int, wanted: Mapping[str, int]) -> dict[str, int]:
    filled = {}
    for member, units in wanted.items():
        filled[member] = min(units, left)
        left -= filled[member]
    return filled
