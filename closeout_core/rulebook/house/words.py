"""Our sentences in a house's own terms.

Sentences are written in Eurex's terms: its clause numbers, "BaFin" and "the Default Rules".
`house_words` translates one by the rulebook that `worded_by` has set, much as gettext would.
Give it only text of ours, and put in figures and users' text afterwards.
"""

import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache

from closeout_core.rulebook.house.clauses import EUREX_NUMBERS, RULES, rules_holding
from closeout_core.rulebook.house.rulebook import Rulebook

CITATION = r"\d+(?:\.\d+)+(?: \(\w+\))*(?:(?:, | to )\(\w+\))*"
TERMS = re.compile(
    rf" \((?P<aside>{CITATION})\)|(?P<word>Number )?(?P<citation>{CITATION})"
    r"|(?P<supervisor>BaFin)|the Default Rules"
)
UNNUMBERED = "the clause "

# A function, so that a request that cites nothing reads no rules. It gives None for Eurex's.
_rulebook: ContextVar[Callable[[], Rulebook | None]] = ContextVar("rulebook", default=lambda: None)


@contextmanager
def worded_by(rulebook: Callable[[], Rulebook | None]) -> Iterator[None]:
    """Use this rulebook's terms inside the block."""
    outer = _rulebook.set(rulebook)
    try:
        yield
    finally:
        _rulebook.reset(outer)


def own_rulebook() -> Rulebook | None:
    """The rulebook whose terms are in use, unless it is Eurex's."""
    return _rulebook.get()()


def numbering() -> Hashable:
    """What a cache of workings must have in its key, as each house's cite its own clauses."""
    rulebook = own_rulebook()
    return rulebook and tuple(rulebook.clauses.items())


def house_words(text: str) -> str:
    if (rulebook := own_rulebook()) is None:
        return text

    def translated(found: re.Match[str]) -> str:
        if found["aside"]:  # Without a number it would tell the reader nothing.
            numbers = _numbers(found["aside"], rulebook)
            return f" ({numbers})" if numbers else ""
        if found["citation"]:
            numbers = _numbers(found["citation"], rulebook)
            return f"{found['word'] or ''}{numbers}" if numbers else _by_topic(found["citation"])
        name = rulebook.supervisor.name if found["supervisor"] else rulebook.name
        return name[0].upper() + name[1:] if found["supervisor"] and not found.start() else name

    return TERMS.sub(translated, text)


def house_clause(citation: str) -> str:
    """What follows the word "Clause" in a working: a number, or "on" and a topic."""
    return house_words(citation).removeprefix(UNNUMBERED)


def _numbers(citation: str, rulebook: Rulebook) -> str:
    if (own := rulebook.clauses) == EUREX_NUMBERS:  # Then every subclause can be cited too.
        return citation
    found = (next((own[key] for key in keys if key in own), "") for keys in _rules_in(citation))
    return (" to " if " to " in citation else ", ").join(dict.fromkeys(filter(None, found)))


def _by_topic(citation: str) -> str:
    first, *others = _rules_in(citation)
    shared = [key for key in first if all(key in keys for keys in others)]
    return f"{UNNUMBERED}on {RULES[shared[0]].topic if shared else 'this matter'}"


@cache
def _rules_in(citation: str) -> list[list[str]]:
    """For each clause of a citation such as "3.2.1 (6), (8)", the rules that hold it."""
    first, *siblings = re.split(", | to ", citation)
    parent = first.rpartition(" ")[0]
    return [rules_holding(each) for each in (first, *(f"{parent} {s}" for s in siblings))]
