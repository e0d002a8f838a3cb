"""A journal entry as people read it: one sentence, and then all that it holds."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from string import Formatter
from typing import Any

from auctions.bids.tickets import units
from closeout.apps.clearing.market.event_terms import EVENT
from closeout.apps.committee.models import Advice
from closeout.apps.fund.loss_account.item_kinds import ITEM
from closeout.reports.journal.sentences import SENTENCES
from closeout_core.money import ZERO, written
from journal.entries import CLOCK, SHELL
from journal.models import Entry
from journal.times import dated, timed
from members.models import Appointment, Role

ACTORS = {CLOCK: "Closeout", SHELL: "The server's command line"}
DAY = re.compile(r"\d{4}-\d\d-\d\d")
MOMENT = re.compile(rf"{DAY.pattern}T[\d:.]+(Z|[+-]\d\d:\d\d)")
AMOUNT = re.compile(r"-?[1-9]\d{3,}\.\d\d")


def _outcome(result: dict[str, Any]) -> str:
    """An entry keeps the result as it was stored then, whichever release and format that was."""
    if winner := result.get("winner"):
        return f"won by {winner}"
    if "awards" in result:
        return f"{units(sum(award['units'] for award in result['awards']))} sold"
    return "nobody bid"


FORMS: dict[str, Callable[[Any], object]] = {
    "units": units,
    "outcome": _outcome,
    "euros": lambda amount: written(Decimal(amount)),
    "total": lambda amounts: written(sum(map(Decimal, amounts.values()), ZERO)),
    "item": lambda detail: ITEM.validate_python(detail).words(),
    "event": lambda detail: EVENT.validate_python(detail).words(),
    "role": lambda kind: Role.Kind(kind).label,
    "appointee": lambda kind: Appointment.Kind(kind).label,
    "stance": lambda stance: Advice.Stance(stance).label,
}


class _Filler(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if "/" in format_spec:
            return format_spec.split("/")[not value]
        return str(FORMS[format_spec](value)) if format_spec else _plain(value)


def sentence(entry: Entry) -> str:
    given = {"subject": entry.subject, "detail": entry.detail, **entry.detail}
    try:
        return _Filler().vformat(SENTENCES[entry.action], (), given).rstrip(". ")
    except (KeyError, ValueError):
        # Entries are for ever, so one that another version wrote must still be listed.
        return _name(entry.action.replace(".", " "))


def actor_name(actor: str) -> str:
    return ACTORS.get(actor, actor)


def facts(detail: object, place: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Every value, under the names that lead to it."""
    if isinstance(detail, list) and any(isinstance(each, dict | list) for each in detail):
        detail = {str(number): each for number, each in enumerate(detail, 1)}
    if isinstance(detail, dict):
        for name, value in detail.items():
            yield from facts(value, (*place, _name(name)))
    elif detail not in (None, "", []):
        yield " / ".join(place), _plain(detail)


def _name(key: str) -> str:
    """Only our own keys, which are in lower case: a member's code stays as it is."""
    return key.replace("_", " ").capitalize() if key.islower() else key


def _plain(value: object) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return ", ".join(map(_plain, value))
    text = "" if value is None else str(value)
    with suppress(ValueError, OverflowError):  # A user's text may only look like a date.
        if MOMENT.fullmatch(text):
            return timed(datetime.fromisoformat(text))
        if DAY.fullmatch(text):
            return dated(date.fromisoformat(text))
    return f"{Decimal(text):,}" if AMOUNT.fullmatch(text) else text
