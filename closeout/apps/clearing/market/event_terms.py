"""What an operator states about each kind of index event: 1.8 and 2.1.6 (2)."""

import re
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import (
    AfterValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    WithJsonSchema,
    model_validator,
)

from closeout_core.swaps.indices import curve_name, find_curve
from closeout_core.values import Code, Currency, Day, Frozen, Moment, Name, Whole
from journal.times import dated


def _per_cent(value: object) -> Decimal:
    text = f"{value:f}" if isinstance(value, Decimal) else value
    if not isinstance(text, str) or not re.fullmatch(r"-?[0-9]{1,2}(\.[0-9]{1,8})?", text.strip()):
        raise ValueError('a rate is in per cent, with a decimal point, such as "2.125"')
    return Decimal(text)


def _index(name: str) -> str:
    if not find_curve(name):
        raise ValueError(f'"{name}" is not an index, such as EUR-ESTR or EUR-EURIBOR-6M')
    return curve_name(name)


PerCent = Annotated[
    Decimal,
    PlainValidator(_per_cent),
    PlainSerializer(lambda rate: f"{rate:f}", return_type=str),
    WithJsonSchema({"type": "string", "examples": ["2.125"]}),
]
IndexName = Annotated[Code, AfterValidator(_index)]


class IndexCorrection(Frozen):
    """A published level of an index has been corrected: 1.8.1. The rate is in per cent."""

    kind: Literal["correction"]
    index: IndexName
    day: Day = Field(description="That the level is for.")
    rate: PerCent
    displayed_at: Moment = Field(description="When the wrong level was first shown.")
    corrected_at: Moment = Field(description="When its administrator corrected it.")
    period_minutes: Annotated[Whole, Field(ge=0, le=100_000)] = Field(
        0, description="The administrator's own time for corrections, if over an hour."
    )

    def words(self) -> str:
        return f"{self.index} for {dated(self.day)} is corrected to {self.rate}% (1.8.1)"


class NonPublication(Frozen):
    """An index was not published for a day: 1.8.3. The rate is in per cent."""

    kind: Literal["non_publication"]
    index: IndexName
    day: Day
    recommended: PerCent | None = Field(None, description="For a term rate, if there is one.")

    def words(self) -> str:
        level = "its last level" if self.recommended is None else f"{self.recommended}%"
        return f"{self.index} was not published for {dated(self.day)}: {level} applies (1.8.3)"


class Cessation(Frozen):
    """An index ends for good: 1.8.2. The spread on its successor is in per cent."""

    kind: Literal["cessation"]
    index: IndexName
    day: Day = Field(description="The Index Cessation Date.")
    successor: IndexName | None = Field(None, description="With none, trades are settled in cash.")
    spread: PerCent = Decimal(0)
    spread_on_fixed_leg: bool = Field(
        False, description="Swaps with a fixed rate are amended and compensated: 1.8.2 (7) (i)."
    )

    @model_validator(mode="after")
    def _has_a_spread_to_move(self) -> "Cessation":
        if self.spread_on_fixed_leg and not (self.successor and self.spread):
            raise ValueError("only a successor's spread can move to the fixed leg")
        return self

    def words(self) -> str:
        then = f"{self.successor} plus {self.spread}% takes its place"
        then = then if self.successor else "its trades are settled in cash"
        if self.spread_on_fixed_leg:
            then += ". The spread moves to fixed legs, with compensation"
        return f"{self.index} ceases on {dated(self.day)}, and {then} (1.8.2)"


class DiscontinuedTenor(Frozen):
    """One tenor of an index ends, and is then interpolated between two others: 1.8.2 (8)."""

    kind: Literal["discontinued_tenor"]
    index: IndexName
    day: Day = Field(description="The first on which it is not published.")
    shorter: IndexName = Field(description="The nearest tenor below it that goes on.")
    longer: IndexName

    def words(self) -> str:
        between = f"interpolated between {self.shorter} and {self.longer}"
        return f"From {dated(self.day)}, {self.index} is {between} (1.8.2 (8), (9))"


class IndexConversion(Frozen):
    """Trades on an index are rewritten on its successor, against compensation: 1.8.4."""

    kind: Literal["conversion"]
    index: IndexName
    day: Day = Field(description="At least 15 Business Days ahead.")
    successor: IndexName
    spread: PerCent = Decimal(0)

    def words(self) -> str:
        new = f"{self.successor} plus {self.spread}% on {dated(self.day)}"
        return f"Trades on {self.index} move to {new}, with compensation (1.8.4)"


class DiscountingSwitch(Frozen):
    """Another overnight rate takes over a currency's discounting and Price Alignment: 2.1.6 (2)."""

    kind: Literal["switch"]
    currency: Currency
    day: Day
    successor: IndexName
    uncompensated_because: Name = Field("", description="The ground for suspending compensation.")

    def words(self) -> str:
        ground = self.uncompensated_because
        paid = f"without compensation: {ground}" if ground else "with compensation"
        return (
            f"From {dated(self.day)}, {self.currency} is discounted and aligned on "
            f"{self.successor}, {paid} (2.1.6 (2))"
        )


AnyEvent = (
    IndexCorrection
    | NonPublication
    | Cessation
    | DiscontinuedTenor
    | IndexConversion
    | DiscountingSwitch
)
Tagged = Annotated[AnyEvent, Field(discriminator="kind")]
EVENT: TypeAdapter[AnyEvent] = TypeAdapter(Tagged)


class NewIndexEvent(Frozen):
    """An index event to announce to the members."""

    event: Tagged


def is_immediate(terms: AnyEvent) -> bool:
    """Whether an event only changes a level. The others take effect in the run of their day."""
    return isinstance(terms, IndexCorrection | NonPublication)
