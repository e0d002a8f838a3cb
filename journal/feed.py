"""Events for the websocket feed. They say that something happened; none carries a bid's price."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Max
from pydantic_core import to_jsonable_python

from journal import relay
from journal.models import Event


def publish(
    stream: UUID, audiences: Iterable[str], kind: str, now: datetime, **detail: object
) -> None:
    """The caller holds the stream's lock, which keeps the counts free of gaps and repeats."""
    wanted = list(dict.fromkeys(audiences))
    counted = Event.objects.filter(stream=stream, audience__in=wanted).order_by()
    last = dict(counted.values_list("audience").annotate(Max("seq")))
    body = to_jsonable_python({"type": kind, "auction_id": stream, "at": now, **detail})
    events = []
    for audience in wanted:
        seq = last.get(audience, 0) + 1
        events.append(Event(stream=stream, audience=audience, seq=seq, message=body | {"seq": seq}))
    Event.objects.bulk_create(events)
    transaction.on_commit(relay.wake, robust=True)


def last_seq(stream: UUID, audience: str) -> int:
    events = Event.objects.filter(stream=stream, audience=audience)
    return int(events.aggregate(last=Max("seq"))["last"] or 0)


def since(stream: UUID, audience: str, seq: int) -> list[dict[str, Any]]:
    events = Event.objects.filter(stream=stream, audience=audience, seq__gt=seq).order_by("seq")
    return list(events.values_list("message", flat=True))
