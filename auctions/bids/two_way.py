"""Two-way lines, which price both sides of what is sold: their words, and warnings about them."""

from collections.abc import Sequence
from decimal import Decimal

from auctions.bids.tickets import InWords, LineInWords, units
from auctions.bids.warnings import BidWarning
from closeout_core.money import payment, written
from closeout_core.rulebook import allocation
from closeout_core.rulebook.case import Line


def in_words(
    lines: Sequence[Line], max_spread: Decimal, minimum: int | None, currency: str
) -> InWords:
    valid = allocation.valid_units(lines, max_spread)
    against = "" if minimum is None else f", against a minimum of {minimum}"
    return InWords(
        text=f"{units(valid)} in valid lines{against}.",
        lines=[_line_in_words(line, max_spread, currency) for line in lines],
    )


def _line_in_words(line: Line, max_spread: Decimal, currency: str) -> LineInWords:
    a, b = (
        "No price" if price is None else f"{payment(price, currency)} a unit"
        for price in (line.price_a, line.price_b)
    )
    width = allocation.spread(line)
    if width is None:
        spread = "needs both prices"
    else:
        spread = f"{'crossed by ' if width < 0 else ''}{written(abs(width), currency)}"
    valid = allocation.is_valid(line, max_spread)
    return LineInWords(units=line.units, a=a, b=b, spread=spread, valid=valid)


def line_warnings(
    lines: Sequence[Line], max_spread: Decimal, currency: str, limit: str
) -> list[BidWarning]:
    """A warning for each line that is invalid or crossed. `limit` is the maximum's name."""
    found = []
    for number, line in enumerate(lines, 1):
        width = allocation.spread(line)
        if width is None:
            code, cause = "invalid_line", "lacks a price, so it is invalid and will not count"
        elif not allocation.is_valid(line, max_spread):
            code = "invalid_line"
            cause = (
                f"is {'crossed by ' if width < 0 else ''}{written(abs(width), currency)}"
                f"{'' if width < 0 else ' wide'}, above the {limit} of "
                f"{written(max_spread, currency)}, so it is invalid and will not count"
            )
        elif width < 0:
            code = "crossed_line"
            cause = (
                f"is crossed by {written(-width, currency)}: you would buy A for more than "
                "you would sell it. It is valid, and can win"
            )
        else:
            continue
        found.append(BidWarning(code=code, message=f"Line {number} {cause}."))
    return found
