"""The cells of one pasted or uploaded ladder, which are all read with one decimal mark."""

import re
from collections.abc import Collection
from decimal import Decimal
from typing import Literal

from auctions.bids.currency_labels import require_currency, split_label
from closeout_core.amount_parser import SCALES
from closeout_core.money import LIMIT, rounded
from closeout_core.tables import Numbers, shown
from closeout_core.tables.numbers import NAMES, Stored, readings_of
from closeout_core.values import MOST_UNITS

Mark = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")
SCALE = re.compile(rf"(?<=[0-9]) ?({'|'.join(filter(None, SCALES))})(?=\W?$)", re.IGNORECASE)


class Cells:
    """A reader for one ladder's units and prices.

    A cell such as `85,000` or `41.237` has two readings, a thousand times apart. The mark is the
    one that the trader chose; else the one that a full price shows; else the one to which all
    hints point. With none of these, `mark` is None, and the trader must be asked.
    """

    def __init__(
        self,
        units: Collection[str],
        prices: Collection[str],
        currency: str,
        chosen: Mark | None = None,
        split_at_commas: bool = False,
    ) -> None:
        self.currency = currency
        full = [digits for digits, scale in map(_parts, prices) if not scale]
        known = chosen or Numbers(full).mark
        self.is_inferred = not known
        hinted = self._hints(list(filter(None, units)), list(filter(None, prices)))
        self.mark = known or (hinted.pop() if len(hinted) == 1 else None)
        self._numbers = Numbers(full, split_at_commas=split_at_commas, mark=self.mark)

    def _hints(self, units: list[str], prices: list[str]) -> set[str]:
        if units and all(map(two_readings, (*units, *prices))):
            return set()  # As from a sheet that shows three decimals everywhere.
        found = set()
        for cell in (*units, *prices):
            if len(read := _readings(cell)) == 1:
                found |= set(read)
        for cell in prices:
            for mark, value in two_readings(cell).items():
                # Money is not written finer than its minor unit, nor with three zeros for none.
                idle = not _parts(cell)[1] and f"{mark}000" in cell
                if mark in cell and (idle or value != rounded(value, self.currency)):
                    found |= set(MARKS) - {mark}
        return found

    def units(self, cell: str) -> int:
        if not 1 <= (units := self._numbers.whole(cell)) <= MOST_UNITS:
            raise ValueError(f"the units are from 1 to {MOST_UNITS:,}")
        return units

    def price(self, cell: str) -> Decimal:
        """The price as the cell has it, which can be finer than the currency."""
        require_currency(cell, self.currency)
        digits, scale = _parts(cell)
        # People shorten to 1.25m whichever mark their spreadsheet uses.
        numbers = Numbers() if scale and not two_readings(cell) else self._numbers
        price = numbers.amount(digits).scaleb(scale)
        if abs(rounded(price, self.currency)) >= LIMIT:
            raise ValueError(f"{shown(cell)} is too large: over 15 digits")
        return price

    def explained(self, cell: str) -> str:
        """How a cell with two readings was taken."""
        assert self.mark
        [thousands] = set(MARKS) - {self.mark}
        role = f"{NAMES[self.mark]} is the decimal mark"
        if thousands in cell:
            role = f"{NAMES[thousands]} marks thousands"
        return f"The {role} throughout: {shown(cell)} is {plainly(two_readings(cell)[self.mark])}."


def two_readings(cell: str) -> dict[str, Decimal]:
    """A cell's value under each decimal mark, if those differ."""
    read = _readings(cell)
    return read if len(set(read.values())) == 2 else {}


def is_number(cell: str) -> bool:
    return bool(readings_of(_parts(cell)[0]))


def plainly(value: Decimal) -> str:
    """A figure that has one reading: no marks between thousands, and never three decimals."""
    text = f"{value.normalize():f}"
    return text + "0" if text[-4:-3] == "." else text


def _readings(cell: str) -> dict[str, Decimal]:
    if isinstance(cell, Stored):
        return {}
    digits, scale = _parts(cell)
    return {mark: value.scaleb(scale) for mark, value in readings_of(digits).items()}


def _parts(cell: str) -> tuple[str, int]:
    """A cell without its currency and its `k` or `m`, and the power of ten that this stood for."""
    text = split_label(cell)[1]
    if found := SCALE.search(text):
        return SCALE.sub("", text), SCALES[found[1].lower()]
    return text, 0
