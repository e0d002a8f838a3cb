"""Events for the websocket feed. They say that something happened; none carries a bid's price."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db import transaction
from pydantic_core import to_jsonable_python

from journal import relay
from journal.models import Event, Stream


class NewEvent(NamedTuple):
    """An event to publish, with the audiences that are to hear it."""

    audiences: Iterable[str]
    kind: str
    at: datetime
    detail: Mapping[str, object]


def publish(
    stream: UUID, audiences: Iterable[str], kind: str, now: datetime, **detail: object
) -> None:
    publish_all(stream, [NewEvent(audiences, kind, now, detail)])


def publish_all(stream: UUID, happenings: Iterable[NewEvent]) -> None:
    """Publish several events on one stream.

    The caller holds the stream's lock, which keeps the counts free of gaps and repeats.
    """
    counts, events = _counts(stream), []
    for audiences, kind, at, detail in happenings:
        body = to_jsonable_python({"type": kind, "auction_id": stream, "at": at, **detail})
        for audience in dict.fromkeys(audiences):
            seq = counts[audience] = counts.get(audience, 0) + 1
            message = body | {"seq": seq}
            events.append(Event(stream=stream, audience=audience, seq=seq, message=message))
    Event.objects.bulk_create(events)
    Stream(id=stream, counts=counts).save()
    transaction.on_commit(relay.wake, robust=True)


def _counts(stream: UUID) -> dict[str, int]:
    return next(iter(Stream.objects.filter(id=stream).values_list("counts", flat=True)), {})


def last_seq(stream: UUID, audience: str) -> int:
    return _counts(stream).get(audience, 0)


def since(stream: UUID, audience: str, seq: int) -> list[dict[str, Any]]:
    events = Event.objects.filter(stream=stream, audience=audience, seq__gt=seq).order_by("seq")
    return list(events.values_list("message", flat=True))
