"""The years that a typed date may lie in, checked once for every form and every API body.

The models do not check this themselves, as they also read what earlier releases stored.
"""

from collections.abc import Iterator
from datetime import date
from typing import TypeVar

from pydantic import BaseModel, RootModel

from closeout_core.values import Faults

YEARS = range(1900, 2100)  # Business Days are known for no later year.
EXPECTED = f"the year must be from {YEARS[0]} to {YEARS[-1]}"
Model = TypeVar("Model", bound=BaseModel)


def within_calendar(given: Model) -> Model:
    if faults := [(place.lstrip("."), EXPECTED) for place in _outside(given, "")]:
        raise Faults(faults)
    return given


def _outside(value: object, place: str) -> Iterator[str]:
    match value:
        case date() if value.year not in YEARS:
            yield place
        case RootModel():
            yield from _outside(value.root, place)
        case BaseModel() | dict():
            for name, part in dict(value).items():
                yield from _outside(part, f"{place}.{name}")
        case tuple() | list():
            for index, part in enumerate(value):
                yield from _outside(part, f"{place}[{index}]")
