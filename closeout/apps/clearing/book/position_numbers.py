"""A position is named after its account and its number there: P3-12.

One count for the whole house would show each member, by its gaps, how much the others had booked.
The id holds both parts, so an account's positions sort in the order in which they were opened.
"""

import re
from collections.abc import Iterator
from itertools import count
from typing import Annotated

from django.db.models import Max
from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

from closeout.apps.clearing.models import ClearedPosition

PER_ACCOUNT = 10**9
NAME = re.compile(r"[Pp]([0-9]{1,9})-([0-9]{1,9})")


def name_of(position_id: int) -> str:
    return "P{}-{}".format(*divmod(position_id, PER_ACCOUNT))


def id_of(name: str) -> int | None:
    found = NAME.fullmatch(name.strip())
    return int(found[1]) * PER_ACCOUNT + int(found[2]) if found else None


def new_ids(book_id: int) -> Iterator[int]:
    """The ids of a book's next positions. Call it inside a change that holds the house."""
    first = book_id * PER_ACCOUNT
    own = ClearedPosition.objects.filter(id__range=(first, first + PER_ACCOUNT - 1))
    return count((own.aggregate(last=Max("id"))["last"] or first) + 1)


def _named(value: object) -> int:
    if found := id_of(name_of(value) if type(value) is int else str(value)):
        return found
    raise ValueError('a position is named like "P3-12"')


PositionId = Annotated[
    int,
    PlainValidator(_named),
    PlainSerializer(name_of, return_type=str),
    WithJsonSchema({"type": "string", "examples": ["P3-12"]}),
]
