"""The working of a figure: how it came about, so that anyone can check it by hand.

Its values are text, as they are shown, stored and signed. Those that state an amount or a count
are a `Money` or a `Count`, which also holds the number, so that no reader has to parse one.
"""

import re
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import GetPydanticSchema, WithJsonSchema
from pydantic_core import core_schema

from closeout_core.money import EXACT, from_minor, fund_currency, written
from closeout_core.rulebook.house.words import house_clause
from closeout_core.values import Frozen

STORED_MONEY = re.compile(r"([A-Z]{3}) (-?[0-9][0-9,]*(?:\.[0-9]+)?)")
STORED_COUNT = re.compile(r"0|[1-9][0-9]{0,14}")


class Money(str):
    """An amount with its currency. As text it reads "EUR 1,250,000.00"."""

    __slots__ = ("_exact", "currency")
    _exact: Decimal
    currency: str

    def __new__(cls, amount: Decimal, currency: str = "") -> Self:
        currency = currency or fund_currency()
        self = str.__new__(cls, written(amount, currency))
        self._exact, self.currency = amount, currency
        return self

    def __getnewargs__(self) -> tuple[Decimal, str]:  # type: ignore[override]
        return self._exact, self.currency

    @property
    def amount(self) -> Decimal:
        """With its currency's decimals, as the text has it."""
        return self._exact.quantize(from_minor(1, self.currency), context=EXACT)


class Count(str):
    """A whole number, such as the units that a firm has won. As text it is its digits."""

    __slots__ = ()

    @property
    def number(self) -> int:
        return int(self)


def exactly(number: int | Fraction | Decimal) -> str:
    """A ratio or a rate with all its digits. One that is written as a whole number is a `Count`."""
    return Count(text) if (text := str(number)).isdecimal() else text


def _typed(value: object) -> str:
    if isinstance(value, (Money, Count)):
        return value
    if not isinstance(value, str):
        raise ValueError("this should be text")
    return _restored(value)


@lru_cache(maxsize=4096)  # The payments under one paragraph all state the same totals.
def _restored(text: str) -> str:
    """JSON keeps only the text, so a working that was stored gets its types back here."""
    if found := STORED_MONEY.fullmatch(text):
        money = Money(Decimal(found[2].replace(",", "")), found[1])
        return money if money == text else text  # What was stored must never change.
    return Count(text) if STORED_COUNT.fullmatch(text) else text


_KEEPS_ITS_TYPE = core_schema.no_info_plain_validator_function(
    _typed, serialization=core_schema.simple_ser_schema("str")
)
# A `Money`, a `Count`, or any other text: a fraction, a rate, or a word such as "sufficient".
Shown = Annotated[
    str, GetPydanticSchema(lambda *_: _KEEPS_ITS_TYPE.copy()), WithJsonSchema({"type": "string"})
]


# One figure, with the clause, the formula and the inputs that give its value.
class Working(Frozen):
    """One figure, with the clause, the formula and the inputs that give its value."""

    figure: str
    value: Shown
    clause: str
    formula: str
    inputs: dict[str, Shown]

    if not TYPE_CHECKING:

        def __init__(self, /, *, clause, **fields):
            """`clause` is Eurex's number. A house's own takes its place here, and is then kept."""
            super().__init__(clause=house_clause(clause), **fields)

        # Or pydantic would call it for a stored working too, whose clause is the house's already.
        __init__.__pydantic_base_init__ = True
