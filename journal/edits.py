"""An edit cannot undo what its author never saw.

It carries what it was made from. Only what its author changed is applied to today's values, and
where somebody else has changed the same thing meanwhile, nothing is.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, Generic, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, Field, ValidationError, field_validator

from closeout_core.values import Faults, Frozen
from journal.locks import Row, change, locked
from journal.refusals import Refusal

Values = Mapping[Any, Any]
Read = TypeVar("Read", bound=BaseModel)
Plain = TypeVar("Plain", bound=BaseModel)


class Clash(NamedTuple):
    """One value that the author and somebody else have changed, each in another way."""

    place: str
    seen: Any
    today: Any

    def words(self) -> str:
        return f"was changed meanwhile from {in_words(self.seen)} to {in_words(self.today)}"


class ChangedMeanwhile(Refusal):
    """The refusal of an edit that clashes with what somebody else has changed."""

    def __init__(self, what: list[str]) -> None:
        super().__init__("changed_meanwhile", f"Nothing was saved. {'. '.join(what)}.")


def in_words(value: object) -> str:
    match value:
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return f"{value:,f}"
        case Mapping() if value:
            return ", ".join(f"{name} {in_words(each)}" for name, each in value.items())
        case list() | tuple() if value:
            return " ".join(map(in_words, value))
    return str(value) if value or value == 0 else "nothing"


def merge(
    seen: Values, wanted: Values, today: Values, within: str = ""
) -> tuple[dict[Any, Any], list[Clash]]:
    """Today's values with the author's changes. Where they clash, the author's value stands."""
    merged, clashes = {}, []
    for name in {**today, **wanted}:
        was, mine, now = seen.get(name), wanted.get(name), today.get(name)
        if isinstance(mine, Mapping) and isinstance(now, Mapping):
            merged[name], inner = merge(was or {}, mine, now, f"{within}{name}.")
            clashes += inner
            continue
        if mine not in (was, now) and now != was:
            clashes.append(Clash(f"{within}{name}", was, now))
        if name in (source := today if mine == was else wanted):
            merged[name] = source[name]
    return merged, clashes


@contextmanager
def held(row: Row) -> Iterator[Row]:
    """A change that holds the row, so that today's values stay so until the edit is saved."""
    with change():
        yield locked(row)


class Edit(Frozen, Generic[Read]):
    """Mixed into an input, it lets a program say what it had read."""

    made_from: Read | None = Field(
        None,
        description="What you read before you made this edit. With it, only what you changed is "
        "saved, and a value that somebody else has changed too gives 409 `changed_meanwhile`.",
    )

    @field_validator("made_from", mode="before")
    @classmethod
    def _as_read(cls, given: Any) -> Any:
        """Keep of `made_from` only what can be edited.

        An answer may be sent back whole, with its id and whatever else cannot be edited.
        """
        if not isinstance(given, dict):
            return given
        known = get_args(cls.model_fields["made_from"].annotation)[0].model_fields
        return {name: value for name, value in given.items() if name in known}

    def onto(self, today: Read | None, plain: type[Plain]) -> Plain:
        """The input that applies this edit to today's values, which the caller holds."""
        wanted = self.model_dump(include=self.model_fields_set - {"made_from"})
        if self.made_from is None:
            return plain.model_validate(wanted)
        if today is None:
            raise ChangedMeanwhile(["What this edit was made from does not exist"])
        seen = self.made_from.model_dump()
        merged, clashes = merge(seen, seen | wanted, today.model_dump(include=set(seen)))
        if clashes:
            raise ChangedMeanwhile([f"{clash.place} {clash.words()}" for clash in clashes])
        try:
            return plain.model_validate(merged)
        except ValidationError as error:
            raise Faults.of(error) from None
