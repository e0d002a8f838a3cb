"""Writing rules as a file, with a comment on each key. It reads back as the same rules."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any

from pydantic import BaseModel

from closeout_core.rulebook.house.clauses import RULES
from closeout_core.rulebook.house.rules import HouseRules

FIRST = ("format", "name", "first_day", "currency", "calendar", "supervisor", "parameters")
WIDTH = 84


def write_rules(rules: HouseRules) -> str:
    values = rules.model_dump(mode="json")
    lines: list[str] = []
    for name in dict.fromkeys((*FIRST, *HouseRules.model_fields)):
        lines += [*_entry(rules, name, values[name], ""), ""]
    return "\n".join(lines)


def _entry(model: BaseModel, name: str, value: Any, indent: str) -> Iterator[str]:
    part = getattr(model, name)
    about = type(model).model_fields[name].description
    if not about and isinstance(part, BaseModel):
        about = (type(part).__doc__ or "").partition("\n")[0]
    for line in textwrap.wrap(about or "", WIDTH - len(indent)):
        yield f"{indent}# {line}"
    if isinstance(part, BaseModel):
        yield f"{indent}{name}:"
        for key in type(part).model_fields:
            yield from _entry(part, key, value[key], indent + "  ")
    elif name == "clauses":
        yield f"{name}:"
        for key, rule in RULES.items():
            yield f"  {_pair(key, value.get(key))}  # On {rule.topic}."
    else:
        yield indent + _pair(name, value)


def _pair(key: str, value: Any) -> str:
    """JSON's spelling of a value is YAML too, and keeps text such as "4.10" from being a number."""
    if value is None:
        return f'# {key}: ""' if key != "ssitg_before" else f"# {key}: 8"
    return f"{key}: {json.dumps(value, ensure_ascii=False)}"
