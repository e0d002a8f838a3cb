"""Writing and reading the journal."""

import datetime
from typing import Any

from pydantic_core import to_jsonable_python

from closeout_core.values import Frozen
from journal.locks import note
from journal.models import Entry

# The actors of what happens by itself, and by a command. No username can hold brackets.
CLOCK, SHELL = "(clock)", "(shell)"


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


def view(entry: Entry) -> EntryView:
    return EntryView.model_validate(entry, from_attributes=True)
