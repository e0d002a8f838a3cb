"""What a position is, seen from its holder's side, and what the clearing house says it is worth."""

import zlib
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from pydantic import TypeAdapter

from closeout_core.bulk import quiet_gc
from closeout_core.money import ratio, rounded
from closeout_core.tables import key


class Mark(NamedTuple):
    """The clearing house's own figures for so much of an instrument, in its currency."""

    quantity: Decimal
    value: Decimal
    margin: Decimal | None
    dv01: Decimal | None
    source: str  # The system that they come from.
    at: datetime

    def scaled(self, quantity: Decimal, currency: str) -> "Mark":
        """The figures in proportion, for another quantity. A margin is never negative."""
        if quantity == self.quantity:
            return self
        share = ratio(quantity, self.quantity)

        def times(amount: Decimal, factor: Fraction) -> Decimal:
            return rounded(Fraction(amount) * factor, currency)

        return self._replace(
            quantity=quantity,
            value=times(self.value, share),
            margin=None if self.margin is None else times(self.margin, abs(share)),
            dv01=None if self.dv01 is None else times(self.dv01, share),
        )


class Position(NamedTuple):
    """A quantity of one instrument: a future, an option, a bond, a repo, or a swap set aside."""

    id: str  # The clearing house's own. Never shown to bidders.
    instrument: str
    quantity: Decimal  # Negative when short, and never 0.
    currency: str
    columns: tuple[tuple[str, str], ...] = ()  # The further cells of its row that hold something.
    denomination: Decimal = Decimal(1)  # It changes hands in multiples of this.
    mark: Mark | None = None  # For any quantity: see `figures`.
    set_aside: str = ""  # Of a trade that came among swaps: why Closeout cannot value it.

    @property
    def figures(self) -> Mark | None:
        """Its mark, for the quantity that it now has."""
        return self.mark and self.mark.scaled(self.quantity, self.currency)

    def cell(self, *names: str) -> str:
        """What it has in the first of these further columns, however that is spelt."""
        own = {_key(name): text for name, text in self.columns}
        return next((own[_key(name)] for name in names if _key(name) in own), "")

    def opposite(self) -> "Position":
        return self._replace(quantity=-self.quantity)


_key = cache(key)


def pack_positions(positions: Sequence[Position]) -> bytes:
    """Positions as one compressed value. Fields go by place, so a new one comes last."""
    return zlib.compress(_positions().dump_json(list(positions)), 1)


def unpack_positions(blob: bytes | memoryview) -> list[Position]:
    with quiet_gc():
        return _positions().validate_json(zlib.decompress(blob))


@cache
def _positions() -> TypeAdapter[list[Position]]:
    return TypeAdapter(list[Position])
