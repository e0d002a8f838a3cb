"""The kinds of value in a case and a result, and how each is read and written."""

import datetime
import re
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationError,
    WithJsonSchema,
)

from closeout_core.amount_parser import PLAIN, read_amount
from closeout_core.entered import existing_currency, plausible_day, when_entered
from closeout_core.money import ZERO, require_minor

MOST_UNITS = 1_000_000
LONG_TOTAL = re.compile(r"-?[1-9][0-9]{15,44}(\.[0-9]{1,2})?")
CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff]")


class Frozen(BaseModel):
    """The base of our models: they cannot be changed, and they refuse unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


def unless_given(default: Any, description: str) -> Any:
    """A field that is left out of the JSON while it has its default.

    What does not use it then keeps the bytes that earlier releases stored and signed.
    """
    return Field(default, description=description, exclude_if=lambda value: value == default)


def json_schema(model: type[Frozen]) -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **model.model_json_schema()}


class Number(str):
    """The digits of a JSON number. Unlike typed text, its point is never a thousands mark."""


def _amount(value: object) -> Decimal:
    if type(value) is str and PLAIN.fullmatch(value):  # As we store them, by the ten thousand.
        return Decimal(value)
    if isinstance(value, Decimal):
        return ZERO + 0 if value is ZERO else value  # It keeps today's decimals wherever it goes.
    if isinstance(value, Number):
        return read_amount(value + "0" if re.fullmatch(r"-?[0-9]+\.[0-9]{3}", value) else value)
    if not isinstance(value, str):
        raise ValueError('an amount is written as a string, such as "1250000.00"')
    return read_amount(value)


def _total(value: object) -> Decimal:
    if isinstance(value, str) and LONG_TOTAL.fullmatch(value):
        return Decimal(value)
    return _amount(value)


def _not_negative(amount: Decimal) -> Decimal:
    if amount < 0:
        raise ValueError(f"{amount:,f} is negative, which this amount cannot be")
    return amount


def _rate(value: object) -> Decimal:
    text = f"{value:f}" if isinstance(value, Decimal) else value
    if not isinstance(text, str) or not re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,12})?", text.strip()):
        raise ValueError('a rate is written as a string with a decimal point, such as "1.0875"')
    if not Decimal(text):
        raise ValueError("a rate must be above 0")
    return Decimal(text)


def _multiple(value: object) -> Decimal:
    text = f"{value:f}" if isinstance(value, Decimal) else value
    text = str(text) if type(text) is int else text
    if not isinstance(text, str) or not re.fullmatch(r"[0-9]{1,3}(\.[0-9]{1,6})?", text.strip()):
        raise ValueError('a multiple is at least 0 and below 1,000, and is written like "1.5"')
    return Decimal(text)


def _ratio(value: object) -> Fraction:
    if isinstance(value, Fraction):
        return value
    shape = r"[0-9]{1,30}(\.[0-9]{1,30}|/[1-9][0-9]{0,29})?"
    if isinstance(value, str) and re.fullmatch(shape, value.strip()) and Fraction(value) <= 1:
        return Fraction(value)
    raise ValueError('a share lies from 0 to 1, and is written like "0.75" or "3/4"')


def whole_number(value: object) -> int:
    if isinstance(value, str) and re.fullmatch(r"-?[0-9]{1,18}", value.strip()):
        return int(value)
    if type(value) is not int:
        raise ValueError("this must be a whole number")
    return value


def _day(value: object) -> datetime.date:
    if isinstance(value, datetime.date):
        return value
    if not isinstance(value, str) or not re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", value):
        raise ValueError("a date is written year-month-day, such as 2026-12-14")
    return datetime.date.fromisoformat(value)


def _text(value: str) -> str:
    if CONTROL.search(value):
        raise ValueError("this text holds a control character")
    return value


def _code(value: str) -> str:
    if not value.isprintable() or value != value.strip():
        raise ValueError("a code is printable text with no space around it")
    return value


def _currency(value: str) -> str:
    if not re.fullmatch(r"[A-Z]{3}", value):
        raise ValueError(f'"{value}" is not a currency code, such as EUR')
    return value


def _string(example: str) -> WithJsonSchema:
    return WithJsonSchema({"type": "string", "examples": [example]})


_plain = PlainSerializer(lambda amount: f"{amount:f}", return_type=str, when_used="json")

Amount = Annotated[Decimal, PlainValidator(_amount), _plain, _string("-1250000.00")]
Size = Annotated[Amount, AfterValidator(_not_negative), _string("1250000.00")]
SignedFundAmount = Annotated[Amount, AfterValidator(require_minor)]
FundAmount = Annotated[Size, AfterValidator(require_minor)]
# A sum or a product of amounts. It can pass their limit, and must still be read back.
Total = Annotated[Decimal, PlainValidator(_total), _plain, _string("-1250000.00")]
TotalFundAmount = Annotated[
    Total, AfterValidator(_not_negative), _string("1250000.00"), AfterValidator(require_minor)
]
Rate = Annotated[Decimal, PlainValidator(_rate), _plain, _string("1.0875")]
Multiple = Annotated[Decimal, PlainValidator(_multiple), _plain, _string("1.5")]
Ratio = Annotated[
    Fraction, PlainValidator(_ratio), PlainSerializer(str, return_type=str), _string("3/4")
]
Whole = Annotated[int, BeforeValidator(whole_number)]
Units = Annotated[int, Field(ge=1, le=MOST_UNITS), BeforeValidator(whole_number)]
UnitsOrNone = Annotated[int, Field(ge=0, le=MOST_UNITS), BeforeValidator(whole_number)]
Day = Annotated[datetime.date, BeforeValidator(_day), when_entered(plausible_day)]
Moment = Annotated[AwareDatetime, when_entered(lambda at, known: plausible_day(at.date(), known))]
Name = Annotated[str, Field(max_length=200), AfterValidator(_text)]
Text = Annotated[str, Field(max_length=5000), AfterValidator(_text)]
Code = Annotated[str, Field(min_length=1, max_length=64), AfterValidator(_code)]
Currency = Annotated[
    str, AfterValidator(_currency), when_entered(existing_currency), _string("EUR")
]


class Faults(ValueError):
    """Bad input: every fault found, as a place such as `members.ALP.excess` and a cause."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        self.faults = faults
        super().__init__("\n".join(self.lines()))

    def lines(self) -> list[str]:
        return [f"{place}: {cause}" if place else cause for place, cause in self.faults]

    @classmethod
    def of(cls, error: ValidationError) -> "Faults":
        found = []
        items = error.errors(include_url=False, include_input=False)
        # A list whose only entry is faulty is reported as too short as well, which it is not.
        holders = {item["loc"][:n] for item in items for n in range(len(item["loc"]))}
        for item in (i for i in items if i["type"] != "too_short" or i["loc"] not in holders):
            steps = [step for step in item["loc"] if step != "[key]"]
            place = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps)
            ours = CAUSES.get(item["type"], "").format_map(item.get("ctx", {}))
            cause = ours or item["msg"].removeprefix("Value error, ")
            found.append((place.lstrip("."), cause.replace("Input should", "this should")))
        return cls(found)


CAUSES = {
    "extra_forbidden": "unknown key",
    "missing": "this is required, but missing",
    "model_type": "this should be an object with keys",
    "dict_type": "this should be an object with keys",
    "tuple_type": "this should be a list",
    "string_too_short": "this cannot be empty",
    "string_too_long": "this can have at most {max_length:,} characters",
    "too_short": "give at least {min_length:,}",
    "too_long": "give at most {max_length:,}",
}
