"""Many trades as one compressed value, stored by field, and back again without loss.

A book repeats its dates and conventions. So each field is stored as its distinct values, and the
number of the one that each trade or leg has. As in `storage.py`, fields go by name, and one that
is left out has its default.
"""

import json
import zlib
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import islice, repeat
from operator import itemgetter
from typing import Any, get_type_hints

import numpy as np
from pydantic import TypeAdapter

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.days import Flags
from closeout_core.swaps.storage import Json, plain, trades_from_json
from closeout_core.swaps.trade import Leg, Trade

# The first line is the ids, which can thus be read alone. Release 1.0.0 stored one list of trades.
START = b'{"ids":'
Record = type[Trade] | type[Leg]


def pack_trades(trades: Sequence[Trade]) -> bytes:
    with quiet_gc():
        legs = [leg for trade in trades for leg in trade.legs]
        stored = {
            "leg_counts": [len(trade.legs) for trade in trades],
            "trades": _columns(Trade, trades, "id", "legs"),
            "legs": _columns(Leg, legs),
        }
        return _packed([trade.id for trade in trades], stored)


def _packed(ids: list[str], stored: Json) -> bytes:
    text = "\n".join(json.dumps(line, separators=(",", ":")) for line in ({"ids": ids}, stored))
    return zlib.compress(text.encode(), 1)


def pack_parts(blob: bytes | memoryview, parts: Iterable[Sequence[int]]) -> list[bytes]:
    """For each part, the packed trades at its rising places. It is quick, as it builds no trade."""
    text = zlib.decompress(blob)
    if not text.startswith(START):
        return pack_parts(pack_trades(unpack_trades(blob)), parts)
    with quiet_gc():
        head, stored = map(json.loads, text.split(b"\n"))
        counts, packed = np.array(stored["leg_counts"]), []
        for column in (*stored["trades"].values(), *stored["legs"].values()):
            column["rows"] = np.array(column["rows"], int)
        for places in parts:
            chosen = np.zeros(len(counts), bool)
            chosen[list(places)] = True
            own = {
                "leg_counts": counts[chosen].tolist(),
                "trades": _only(stored["trades"], chosen),
                "legs": _only(stored["legs"], chosen.repeat(counts)),
            }
            packed.append(_packed([head["ids"][place] for place in places], own))
    return packed


def _only(columns: Json, chosen: Flags) -> Json:
    """These rows of each column, with the values that they still use."""
    found = {}
    for name, column in columns.items():
        used, rows = np.unique(column["rows"][chosen], return_inverse=True)
        found[name] = {
            "values": [column["values"][n] for n in used.tolist()],
            "rows": rows.tolist(),
        }
    return found


def unpack_trades(blob: bytes | memoryview) -> list[Trade]:
    text = zlib.decompress(blob)
    with quiet_gc():
        if not text.startswith(START):
            return trades_from_json(json.loads(text))
        head, stored = map(json.loads, text.split(b"\n"))
        all_legs = _records(Leg, stored["legs"])
        legs = (tuple(islice(all_legs, count)) for count in stored["leg_counts"])
        return list(_records(Trade, stored["trades"], id=head["ids"], legs=legs))


def unpack_ids(blob: bytes | memoryview) -> list[str]:
    """The ids of packed trades, at a fraction of the cost of the trades."""
    text = zlib.decompress(blob)
    ids: list[str] = (
        json.loads(text[: text.index(b"\n")])["ids"]
        if text.startswith(START)
        else json.loads(text, object_hook=lambda fields: fields.get("id"))
    )
    return ids


def _columns(kind: Record, records: Sequence[tuple[Any, ...]], *left_out: str) -> Json:
    columns = {}
    for place, name in enumerate(kind._fields):
        if name not in left_out:
            values = list(map(itemgetter(place), records))
            if values.count(kind._field_defaults.get(name, ...)) < len(values) or not values:
                columns[name] = _column(values)
    return columns


def _column(values: list[Any]) -> Json:
    if set(map(type, values)) <= {str, bool}:
        places = {value: number for number, value in enumerate(dict.fromkeys(values))}
        return {"values": list(places), "rows": list(map(places.__getitem__, values))}
    # Other values are told apart by `repr`, as 1.0 equals 1. A shared one is looked at once.
    identities = list(map(id, values))
    numbers: dict[str, int] = {}
    number_of, distinct = {}, list[Any]()
    for identity, value in dict(zip(identities, values, strict=True)).items():
        number = number_of[identity] = numbers.setdefault(repr(value), len(numbers))
        if number == len(distinct):
            distinct.append(plain(value))
    return {"values": distinct, "rows": list(map(number_of.__getitem__, identities))}


def _records(kind: Record, stored: Json, **given: Iterable[Any]) -> Iterator[Any]:
    hints = get_type_hints(kind)

    def column(name: str) -> Iterable[Any]:
        if name in given:
            return given[name]
        if name not in stored:
            return repeat(kind._field_defaults[name])
        values = _reader(hints[name]).validate_python(stored[name]["values"])
        return map(values.__getitem__, stored[name]["rows"])

    return map(partial(tuple.__new__, kind), zip(*map(column, kind._fields), strict=False))


@cache
def _reader(field_type: Any) -> TypeAdapter[list[Any]]:
    return TypeAdapter(list[field_type])
