"""Writing and reading the journal."""

import datetime
from typing import Any

from pydantic_core import to_jsonable_python

from closeout_core.values import Frozen
from journal.locks import note
from journal.models import Entry

# The actors of what happens by itself, and by a command. No username can hold brackets.
CLOCK, SHELL = "(clock)", "(shell)"
# What firms do all the time, and cannot change a result.
EVERYDAY = ("bid.placed", "bid.withdrawn", "file.downloaded", "notice.read", "signed.in")


class EntryView(Frozen):
    """An entry of the journal: who did what, and when."""

    id: int
    at: datetime.datetime
    actor: str
    action: str
    subject: str
    detail: dict[str, Any]


def write(
    house_id: int,
    default_id: int | None,
    now: datetime.datetime,
    actor: object,
    action: str,
    subject: object,
    **detail: object,
) -> None:
    entry = Entry(
        house_id=house_id,
        default_id=default_id,
        at=now,
        actor=str(actor),
        action=action,
        subject=str(subject),
        detail=to_jsonable_python(detail),
    )
    note(entry)


def last_of_consequence(house_id: int) -> str | None:
    """The hash of the last entry that can have changed a result: a key to keep results under."""
    entries = Entry.objects.filter(house_id=house_id).exclude(action__in=EVERYDAY)
    return entries.order_by("-seq").values_list("hash", flat=True).first()


def view(entry: Entry) -> EntryView:
    return EntryView.model_validate(entry, from_attributes=True)
