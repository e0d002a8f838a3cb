"""The rows that journal entries refer to. An entry cannot change, so they supply what it lacks."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from typing import Any, TypeVar

from django.db.models import Model, QuerySet

from journal.models import Entry
from members.firms import full_names
from members.models import House

Row = TypeVar("Row", bound=Model)


class Rows:
    """The rows behind some entries of one house, fetched a table at a time."""

    def __init__(self, house: House, entries: Sequence[Entry]) -> None:
        self.house, self._entries = house, entries
        self._fetched: dict[type[Model], dict[str, Any]] = defaultdict(dict)

    @cached_property
    def names(self) -> dict[str, str]:
        """Each firm's name with its code, by that code."""
        return full_names(self.house)

    @cached_property
    def defaults(self) -> dict[int | None, tuple[str, str]]:
        """Each default's name, and its defaulter's code."""
        found = self.house.defaults.values_list("id", "name", "member__code")
        return {default_id: (name, code) for default_id, name, code in found}

    def subject_of(self, entry: Entry, table: QuerySet[Row]) -> Row:
        """The entry's subject. Those of all entries of its action come in the same query."""
        fetched = self._fetched[table.model]
        if entry.subject not in fetched:
            alike = {each.subject for each in self._entries if each.action == entry.action}
            found = table.filter(pk__in=alike - fetched.keys() - {""})
            fetched.update((str(row.pk), row) for row in found)
        row: Row = fetched[entry.subject]
        return row

    def employer(self, entry: Entry, username: str) -> str | None:
        """The code of the firm for which this person worked when the entry was written."""
        held = self._roles.get(username, ())
        return next((code for end, code in held if end is None or end >= entry.at), None)

    @cached_property
    def _roles(self) -> dict[str, list[tuple[datetime | None, str | None]]]:
        held: dict[str, list[tuple[datetime | None, str | None]]] = defaultdict(list)
        roles = self.house.roles.order_by("id")
        for name, ended_at, code in roles.values_list("user__username", "ended_at", "member__code"):
            held[name].append((ended_at, code))
        return held
