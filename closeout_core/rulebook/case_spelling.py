"""A case as people write it: in other letter case, with decimal commas and other dates.

Whatever has one possible meaning is put into the format's own spelling. The rest is left as it is,
for the model to refuse. Codes stay too, as two members may differ in letter case alone.
"""

import re
from collections.abc import Iterable
from functools import cache
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from closeout_core.tables.dates import Dates
from closeout_core.values import Currency, Day, Faults, Frozen, Multiple, Rate, Ratio


def respelt(value: Any, kind: Any, place: str = "") -> Any:
    """The value in the format's own spelling, as far as the type `kind` leaves no doubt."""
    origin, inner = get_origin(kind), get_args(kind)
    if isinstance(value, str) and kind in (Currency, Day, Multiple, Rate, Ratio):
        return _text(value, kind, place)
    if origin is Annotated:
        return respelt(value, inner[0], place)
    if origin in (Union, UnionType):
        for each in inner:
            value = respelt(value, each, place)
    elif origin is Literal and isinstance(value, str):
        return _among(map(str, inner), value)
    elif origin is tuple and isinstance(value, list):
        return [respelt(item, inner[0], f"{place}[{n}]") for n, item in enumerate(value)]
    elif isinstance(value, dict) and origin is dict:
        keys = [respelt(key, inner[0], place) for key in value]
        return _object(keys, value.values(), dict.fromkeys(keys, inner[1]), place)
    elif isinstance(value, dict) and isinstance(kind, type) and issubclass(kind, Frozen):
        keys = [_among(kind.model_fields, key) for key in value]
        return _object(keys, value.values(), _hints(kind), place)
    return value


@cache
def _hints(model: type[Frozen]) -> dict[str, Any]:
    return get_type_hints(model, include_extras=True)


def _among(names: Iterable[str], text: str) -> str:
    return next((name for name in names if name.lower() == text.lower()), text)


def _object(
    keys: list[str], values: Iterable[Any], kinds: dict[str, Any], place: str
) -> dict[str, Any]:
    spelt = {}
    for key, value in zip(keys, values, strict=True):
        here = f"{place}.{key}" if place else key
        if key in spelt:
            raise Faults([(here, "repeated key, in another letter case")])
        spelt[key] = respelt(value, kinds.get(key), here)
    return spelt


def _text(text: str, kind: Any, place: str) -> str:
    if kind == Currency:
        return text.upper() if text.isascii() else text
    try:
        return _day(text) if kind == Day else _with_a_point(text)
    except ValueError as error:
        raise Faults([(place, str(error))]) from None


def _day(text: str) -> str:
    # A lone date with a short year, such as 26.12.14, could start with the year or the day.
    return Dates().read(text.strip()).isoformat() if re.search("[0-9]{4}", text) else text


def _with_a_point(text: str) -> str:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text.strip()):
        both = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise ValueError(f'"{text}" can be read in two ways: write {both}, whichever you mean')
    return text.replace(",", ".") if re.fullmatch("[0-9]+,[0-9]+", text.strip()) else text
