"""One-way lines, each with its units and the price of one, in words."""

from collections.abc import Sequence

from auctions.bids.tickets import InWords, LineInWords, units
from closeout_core.money import ZERO, payment
from closeout_core.rulebook.case import Line


def in_words(lines: Sequence[Line], uniform: bool, currency: str) -> InWords:
    """It counts on every line winning, as the bidder may not know how many units are on sale."""
    count = sum(line.units for line in lines)
    total = sum((line.units * (line.price or ZERO) for line in lines), ZERO)
    paid = payment(total, currency).replace("You", "you")
    better = ", or better, as every winner gets the lowest accepted price" if uniform else ""
    return InWords(
        text=f"{units(count)}. If you win {'it' if count == 1 else 'all'}, {paid}{better}.",
        lines=[
            LineInWords(
                units=line.units,
                a=f"{payment(line.price or ZERO, currency)} a unit",
                b="",
                spread="",
                valid=True,
            )
            for line in lines
        ],
    )
