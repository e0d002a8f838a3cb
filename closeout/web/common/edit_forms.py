"""A form that changes what exists. It carries what it showed: see `journal.edits`."""

import json
from collections.abc import Callable
from typing import Any, Generic

from django import forms
from pydantic import TypeAdapter, ValidationError

from closeout.callers.calls import Call
from closeout.web.common.forms import ActionForm, Answer
from journal.edits import Clash, held, merge
from journal.locks import Row

MADE_FROM = "made_from"
AGAIN = (
    "Nothing was saved, as somebody else has changed the same meanwhile. What you typed is kept. "
    "Check it against their change, and send it again if it should replace theirs."
)
DAMAGED = "Nothing was saved, as this form no longer says what it was made from. Check all of it."
_VERSION = TypeAdapter(tuple[dict[str, bool | str | list[str]], dict[str, str]])


class EditForm(ActionForm, Generic[Row]):
    """A form that edits stored values, and undoes nothing that its author has not seen.

    `row` is what all who change these values lock. It is held while the form is saved.
    """

    def __init__(self, call: Call, row: Row, initial: dict[str, Any] | None = None) -> None:
        super().__init__(call, initial)
        self.role, self.now, self.suggested = call.role, call.now, initial or {}
        self.fields[MADE_FROM] = forms.CharField(
            widget=forms.HiddenInput, required=False, initial=self._version
        )
        self._read(row)

    def stored(self, row: Row) -> dict[str, Any]:
        """Today's values, as they would be typed."""
        return {}

    def in_force(self, row: Row) -> dict[str, str]:
        """In words, what saving may replace though no field holds it."""
        return {}

    def would_replace(self, name: str) -> bool:
        """Whether the form, as it is filled in, replaces this one of `in_force`."""
        return True

    def submit(self, act: Callable[[Any], Answer]) -> Answer:
        with held(self.row) as row:
            self._read(row)
            self._merge()
            return super().submit(act)

    def _read(self, row: Row) -> None:
        self.row, self.standing = row, self.in_force(row)
        self.initial = self.suggested | self.stored(row)

    def _edited(self) -> dict[str, forms.Field]:
        return {n: f for n, f in self.fields.items() if not f.disabled and not f.widget.is_hidden}

    def _today(self) -> dict[str, Any]:
        """Each field as a browser would send it if nobody touched it."""
        return {
            name: _plain(field, field.prepare_value(self.get_initial_for_field(field, name)))
            for name, field in self._edited().items()
        }

    def _version(self) -> str:
        return json.dumps([self._today(), self.standing])

    def _merge(self) -> None:
        # A form of release 1.0.0 says nothing of it, and is taken to be of today.
        sent = _parsed(self.data.get(MADE_FROM) or self._version())
        seen, stood = sent or (self._today(), self.standing)
        clashes = self._bring_up_to_date(seen)
        self.full_clean()
        self.cleaned_data.pop(MADE_FROM, None)
        beside = [
            Clash(name, stood.get(name), self.standing.get(name))
            for name in stood | self.standing
            if stood.get(name) != self.standing.get(name) and self.would_replace(name)
        ]
        if clashes or beside or not sent:
            self.add_error(None, AGAIN if sent else DAMAGED)
        for clash in clashes:
            self.add_error(clash.place, f"This {clash.words()}.")
            self.add_error(None, f"{self.fields[clash.place].label} {clash.words()}.")
        for clash in beside:
            self.add_error(None, f"{clash.place} {clash.words()}.")

    def _bring_up_to_date(self, seen: dict[str, Any]) -> list[Clash]:
        """Makes the form what it would be had its author begun from today's values."""
        fields, today = self._edited(), self._today()
        # A field that has appeared since was not on the author's page.
        typed = {
            name: _plain(field, field.widget.value_from_datadict(self.data, self.files, name))
            for name, field in fields.items()
            if name in seen
        }
        merged, clashes = merge({name: seen[name] for name in typed}, typed, today)
        data = self.data.copy()  # type: ignore[attr-defined]
        for name, value in merged.items():
            if value != typed.get(name):
                data.setlist(name, ["on"] * value if isinstance(value, bool) else _listed(value))
        data[MADE_FROM] = self._version()
        self.data = data
        return clashes


def _listed(value: str | list[str]) -> list[str]:
    return [value] if isinstance(value, str) else value


def _plain(field: forms.Field, value: Any) -> bool | str | list[str]:
    if isinstance(field, forms.BooleanField):
        return bool(value)
    if isinstance(field, forms.MultipleChoiceField):
        return sorted(map(str, value or ()))
    shown = field.widget.format_value(value) or ""
    text = shown if isinstance(shown, str) else "".join(shown)
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def _parsed(version: str) -> tuple[dict[str, Any], dict[str, str]] | None:
    try:
        return _VERSION.validate_json(version)
    except ValidationError:
        return None
