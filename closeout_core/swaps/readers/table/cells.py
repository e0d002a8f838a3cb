"""The spelling of single cells. Each reader raises ValueError, with a message for the user."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import TypeVar

from closeout_core.swaps.readers import values
from closeout_core.swaps.schedule.styles import ROLLS
from closeout_core.swaps.tenor import Tenor, tenor
from closeout_core.swaps.trade import (
    UNADJUSTED,
    Adjustment,
    Compounding,
    Convention,
    Exchanges,
    Fee,
    FxReset,
    Rounding,
    Step,
    Stub,
    StubRate,
)
from closeout_core.tables import Dates, key, shown

T = TypeVar("T")
D = TypeVar("D")
day = Dates(order="day").read


@dataclass(slots=True)
class Cells:
    """A row's cells by column name. Faults are collected, so that one pass finds them all."""

    cells: Mapping[str, str]
    side: str = ""
    faults: list[tuple[str, str]] = field(default_factory=list)

    def of(self, side: str) -> "Cells":
        return Cells(self.cells, side, self.faults)

    def text(self, name: str) -> str:
        return self.cells.get(self.side + name, "")

    def get(self, name: str, read: Callable[[str], T], default: D) -> T | D:
        if not (text := self.text(name)):
            return default
        try:
            return read(text)
        except ValueError as error:
            self.refuse(name, str(error))
            return default

    def need(self, name: str, read: Callable[[str], T], stand_in: D) -> T | D:
        if not self.text(name):
            absent = self.side + name not in self.cells
            self.refuse(name, "is needed, but " + ("the table lacks it" if absent else "empty"))
        return self.get(name, read, stand_in)

    def refuse(self, name: str, message: str) -> None:
        self.faults.append((self.side + name, message))


def one_of(choices: Mapping[str, T], also: Mapping[str, T] | None = None) -> Callable[[str], T]:
    """A reader for a cell that names one of `choices`. `also` holds further spellings."""
    known = {key(name): value for name, value in {**choices, **(also or {})}.items()}

    def read(text: str) -> T:
        if text in choices:
            return choices[text]
        if key(text) not in known:
            raise ValueError(f"{shown(text)} is not one of {', '.join(choices)}")
        return known[key(text)]

    return read


is_floating = one_of(
    {"fixedLeg": False, "floatingLeg": True}, {"fixed": False, "floating": True, "float": True}
)
convention = one_of(
    {each.value: each for each in Convention},
    {
        "Modified Following": Convention.MODIFIED_FOLLOWING,
        "Modified Preceding": Convention.MODIFIED_PRECEDING,
    },
)
compounding = one_of({each.value: each for each in Compounding})
stub = one_of({each.value: each for each in Stub}, {"None": None})
# Whether the other period dates, and whether the termination date, are adjusted.
adjusted = one_of(
    {"ADJUSTED": (True, True), "UNADJUSTED": (False, False), "MAT_UNADJUSTED": (True, False)}
)
roll = one_of({"Standard": "NONE", "IMM": "IMM", "EOM": "EOM"}, {name: name for name in ROLLS})
at_start = one_of({"Start": True, "End": False})
discounted = one_of({"ISDA": True, "NONE": False})


def period(text: str) -> Tenor:
    try:
        return tenor(values.code(text))
    except ValueError:
        raise ValueError(f"{shown(text)} is not a period such as 3M, 12M or 1T") from None


def adjustment(text: str) -> Adjustment:
    """A convention and its centres, written like `MODFOLLOWING EUTA+GBLO`."""
    name, _, where = text.partition(" ")
    return Adjustment(convention(name), values.centres(where) if where else ())


def days(text: str) -> tuple[int, bool]:
    """A number of days, and whether they are calendar days: `2`, or `2 calendar`."""
    count = text.lower().removesuffix("calendar")
    return values.offset(re.sub(r"[.,]0*$", "", count.strip())), len(count) < len(text)


def rounding(text: str) -> Rounding:
    """A direction and a number of decimals, written like `Nearest 7`."""
    match = re.fullmatch(r"(nearest|up|down) +([0-9]|1[0-5])", text.lower())
    if not match:
        raise ValueError(f"{shown(text)} is not Nearest, Up or Down and a number of decimals")
    return Rounding(int(match[2]), match[1].title())


def exchanges(text: str) -> Exchanges:
    """The exchanges of notional, written like `initial+final`."""
    named = set(map(one_of({name: name for name in Exchanges._fields}), text.split("+")))
    return Exchanges(*(name in named for name in Exchanges._fields))


def fx_reset(text: str) -> FxReset:
    """When an exchange rate is fixed, written like `-2 GBLO`."""
    count, _, where = " ".join(text.split()).partition(" ")
    if not re.fullmatch(r"-?[0-9]+", count) or not where:
        raise ValueError(f"{shown(text)} is not an offset and its centres, such as -2 GBLO")
    return FxReset(values.offset(count), values.centres(where))


def stub_rate(text: str) -> StubRate:
    """What a stub pays: `1M+3M`, `rate 2.5` in per cent, or `amount 1200.50`."""
    kind, _, figure = text.lower().partition(" ")
    if kind == "rate":
        return StubRate(rate=values.rate(values.decimal(figure.strip()).scaleb(-2)))
    if kind == "amount":
        return StubRate(amount=values.amount(values.decimal(figure.strip())))
    return StubRate(tenors=tuple(map(period, text.split("+", 1))))


def steps(
    text: str, figure: Callable[[str], Decimal], start: Callable[[str], date] = day
) -> tuple[Step, ...]:
    """A schedule, written like `2027-01-04 900000 | 2028-01-04 800000`."""
    found = []
    for item in text.split("|"):
        if len(words := item.split()) != 2:
            raise ValueError(f"{shown(item.strip())} is not a date and a value")
        found.append(Step(start(words[0]), figure(words[1])))
    return values.in_order(found)


def fees(text: str) -> tuple[Fee, ...]:
    """Fees, written like `2026-03-02 -1500.00 EUR FOLLOWING EUTA | ...`. We pay a negative one."""
    found = []
    for item in text.split("|"):
        if len(words := item.split(maxsplit=3)) < 3:
            raise ValueError(f"{shown(item.strip())} is not a date, an amount and a currency")
        found.append(
            Fee(
                day(words[0]),
                values.amount(values.decimal(words[1])),
                values.currency(words[2]),
                adjustment(words[3].strip()) if words[3:] else UNADJUSTED,
            )
        )
    return tuple(found)
