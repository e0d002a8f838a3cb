"""Reading and writing a case file, as JSON or YAML."""

import json
import re
from contextlib import suppress
from typing import Any

import yaml
from pydantic import ValidationError

from closeout_core.rulebook.case import Case
from closeout_core.rulebook.case_spelling import respelt
from closeout_core.rulebook.case_text import case_text, indent_fault, plain_spaces
from closeout_core.values import Faults, Number

MOST_BYTES = 50_000_000
MOST_DEPTH = 20
MOST_YAML_NODES = 2_000_000
HALF_CHARACTER = re.compile(r"[\ud800-\udfff]")  # JSON can spell one, but nothing can print it.


class _Pairs(list[tuple[str, Any]]):
    """An object as it was written, so that a repeated key can still be seen."""


def read_case(content: bytes) -> Case:
    """The case in a file's bytes. Bad input raises `Faults`."""
    if len(content) > MOST_BYTES:
        raise Faults([("", f"a case file is at most {MOST_BYTES // 1_000_000} MB")])
    data = read_tree(case_text(content))
    with suppress(ValidationError):  # Most cases are written by programs, and need no respelling.
        return Case.model_validate(data)
    try:
        return Case.model_validate(respelt(data, Case))
    except ValidationError as error:
        raise Faults.of(error) from None


def read_tree(text: str) -> Any:
    """The objects, lists and texts in JSON or YAML, with repeated keys refused."""
    if not text.strip():
        raise Faults([("", "the file is empty")])
    return read_json(text) if text.lstrip()[0] in "{[" else _read_yaml(text)


def write_case(case: Case) -> str:
    return case.model_dump_json(indent=1, exclude_defaults=True)


def read_json(text: str, number: Any = Number) -> Any:
    """JSON with repeated keys refused. `number` is given the digits of each number."""
    try:
        data = json.loads(
            text, object_pairs_hook=_Pairs, parse_float=number, parse_int=number, parse_constant=str
        )
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise Faults([(place, f"not valid JSON: {error.msg}")]) from None
    except RecursionError:
        raise Faults([("", "nested too deeply")]) from None
    return _without_repeats(data, "", 0)


def _without_repeats(value: Any, place: str, depth: int) -> Any:
    if isinstance(value, str) and not value.isascii() and HALF_CHARACTER.search(value):
        raise Faults([(place, "this text holds half of a Unicode character")])
    if not isinstance(value, list):
        return value
    if depth > MOST_DEPTH:
        raise Faults([(place, "nested too deeply")])
    if not isinstance(value, _Pairs):
        return [_without_repeats(item, f"{place}[{n}]", depth + 1) for n, item in enumerate(value)]
    mapping = {}
    for key, item in value:
        _without_repeats(key, place, depth)
        here = f"{place}.{key}" if place else key
        if key in mapping:
            raise Faults([(here, "repeated key")])
        mapping[key] = _without_repeats(item, here, depth + 1)
    return mapping


def _read_yaml(text: str) -> Any:
    """Every scalar stays text: YAML's own types would turn 0.1 into a float and NO into false."""
    nodes = 0

    def convert(node: yaml.Node, depth: int) -> Any:
        nonlocal nodes
        nodes += 1
        place = f"line {node.start_mark.line + 1}"
        if depth > MOST_DEPTH or nodes > MOST_YAML_NODES:
            raise Faults([(place, "nested too deeply, or too large once its aliases are expanded")])
        if isinstance(node, yaml.SequenceNode):
            return [convert(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            if not all(isinstance(key, yaml.ScalarNode) for key, _ in node.value):
                raise Faults([(place, "a key must be plain text")])
            return _Pairs((key.value, convert(item, depth + 1)) for key, item in node.value)
        is_null = not getattr(node, "style", None) and node.value in ("", "~", "null")
        return None if is_null else node.value

    text = plain_spaces(text)
    try:
        root = yaml.compose(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""
        cause = getattr(error, "problem", None) or getattr(error, "reason", "")
        plainly = indent_fault(text, mark.line) if mark else None
        raise Faults([(place, plainly or f"neither JSON nor valid YAML: {cause}")]) from None
    except RecursionError:
        raise Faults([("", "nested too deeply")]) from None
    return _without_repeats(convert(root, 0), "", 0) if root else None
