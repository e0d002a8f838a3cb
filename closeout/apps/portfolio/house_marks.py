"""The clearing house's latest figures, laid over those that positions were uploaded with."""

import zlib
from collections.abc import Iterable, Sequence
from datetime import datetime
from functools import cache

from pydantic import TypeAdapter

from closeout.apps.portfolio.models import Batch, Marks
from closeout_core.lots import Holding
from closeout_core.positions import Mark, Position
from members.defaults.models import Default

# By the batch in which a position entered the book, and then by its id. One that is removed and
# uploaded again thus starts afresh.
Marked = dict[int, dict[str, Mark]]


@cache
def _stored() -> TypeAdapter[Marked]:
    return TypeAdapter(Marked)


def pack_marks(marked: Marked) -> bytes:
    return zlib.compress(_stored().dump_json(marked), 1)


def unpack_marks(marks_id: int | None) -> Marked:
    if marks_id is None:
        return {}
    return _stored().validate_json(zlib.decompress(Marks.objects.get(id=marks_id).blob))


def latest_marks(default: Default, group: str, until: datetime | None = None) -> int | None:
    rows = default.house_marks.filter(group__code=group)
    return (
        (rows.filter(loaded_at__lte=until) if until else rows).values_list("id", flat=True).last()
    )


def contents(batch_ids: Iterable[int], marks_id: int | None) -> dict[Batch, Sequence[Holding]]:
    """What each of these batches holds, in the order of their ids, with those figures."""
    marked, found = unpack_marks(marks_id), {}
    for batch in Batch.objects.filter(id__in=batch_ids):
        found[batch], own = batch.holdings(), marked.get(batch.origin)
        if own:
            found[batch] = [
                each._replace(mark=own.get(each.id, each.mark))
                for each in found[batch]
                if isinstance(each, Position)
            ]
    return found


def holdings_of(batch_ids: Iterable[int], marks_id: int | None) -> list[Holding]:
    return [each for own in contents(batch_ids, marks_id).values() for each in own]
