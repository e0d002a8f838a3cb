"""Reading a rules file. Every fault is placed at its line."""

import re
from difflib import get_close_matches
from typing import NamedTuple

import yaml
from pydantic import BaseModel, ValidationError

from closeout_core.entered import Entering
from closeout_core.rulebook.case_file import read_tree
from closeout_core.rulebook.case_spelling import respelt
from closeout_core.rulebook.case_text import case_text, plain_spaces
from closeout_core.rulebook.house.clauses import RULES
from closeout_core.rulebook.house.rules import HouseRules
from closeout_core.values import Faults

MOST_BYTES = 100_000


class RulesFile(NamedTuple):
    """The rules that a file states, and its text, in which a later fault can be placed."""

    rules: HouseRules
    text: str


def rules_text(content: bytes) -> str:
    if len(content) > MOST_BYTES:
        raise Faults([("", f"a rules file is at most {MOST_BYTES // 1000} kB")])
    return case_text(content)


def read_rules(content: bytes, entering: Entering | None = None) -> RulesFile:
    """Bad input raises `Faults`, whose places read like "line 12, periods.release_days"."""
    text = rules_text(content)
    try:
        data = respelt(read_tree(text), HouseRules)
        if not isinstance(data, dict):
            raise Faults([("line 1", "a rules file holds keys, each with a colon and its value")])
        given = {key: value for key, value in data.items() if value is not None}
        if isinstance(clauses := given.get("clauses"), dict):
            given["clauses"] = {key: each for key, each in clauses.items() if each is not None}
        return RulesFile(HouseRules.model_validate(given, context=entering), text)
    except ValidationError as error:
        raise at_their_lines(Faults.of(error), text) from None
    except Faults as faults:
        raise at_their_lines(faults, text) from None


def at_their_lines(faults: Faults, text: str) -> Faults:
    lines, placed = _lines(text), []
    for place, cause in faults.faults:
        if not lines or place.startswith("line "):
            placed.append((0, place, cause))
            continue
        # A fault between two keys of a section lies at the one that its cause begins with.
        if (named := f"{place}.{cause.partition(' ')[0].strip('`')}".lower()) in lines:
            place, cause = named, f"this {cause.partition(' ')[2]}"
        holder = place.lower()
        while holder not in lines:  # What is missing is placed where its section begins.
            holder = re.sub(r"(^|\.)[^.]*$", "", holder)
        where = ", ".join(filter(None, (f"line {lines[holder]}", place)))
        placed.append((lines[holder], where, cause + _hint(place) * (cause == "unknown key")))
    return Faults([(place, cause) for _, place, cause in sorted(placed, key=lambda row: row[0])])


def _lines(text: str) -> dict[str, int]:
    """The line of each key and item, by its place in lower case. A repeated key has its last."""
    try:
        root = yaml.compose(plain_spaces(text).expandtabs(1), Loader=yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError):
        return {}
    lines, seen = {"": root.start_mark.line + 1 if root else 1}, set()
    waiting: list[tuple[str, yaml.Node | None]] = [("", root)]
    for place, node in waiting:
        if id(node) in seen:  # An alias can hold itself.
            continue
        seen.add(id(node))
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                here = f"{place}.{key.value}".lstrip(".").lower()
                lines[here] = key.start_mark.line + 1
                waiting.append((here, value))
        elif isinstance(node, yaml.SequenceNode):
            lines |= {f"{place}[{n}]": v.start_mark.line + 1 for n, v in enumerate(node.value)}
    return lines


def _hint(place: str) -> str:
    """The key that was probably meant, also if it only stands in the wrong section."""
    known = [f"clauses.{key}" for key in RULES]
    for name, field in HouseRules.model_fields.items():
        kind = field.annotation
        inner = kind.model_fields if isinstance(kind, type) and issubclass(kind, BaseModel) else ()
        known += [name, *(f"{name}.{key}" for key in inner)]
    section, _, key = place.lower().rpartition(".")
    beside = [each.rpartition(".")[2] for each in known if each.rpartition(".")[0] == section]
    if homes := [each.rpartition(".")[0] for each in known if each.rpartition(".")[2] == key]:
        return f": it belongs under {homes[-1]}" if homes[-1] else ": it takes no indent"
    return "".join(f": did you mean {each}?" for each in get_close_matches(key, beside, 1))
