"""Reading the JSON documents of a file one by one, however they are spread over its lines."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

from closeout_core.proof.signatures import Json, ProofFault

TEXT = re.compile(r"\S")


def documents_in(file: io.BufferedReader) -> Iterator[Any]:
    """Raises ProofFault at the first place that is not JSON. It closes the file."""
    with io.TextIOWrapper(file, json.detect_encoding(file.peek(4)[:4]), newline="\n") as lines:
        yield from _documents(lines)


def _documents(lines: io.TextIOWrapper) -> Iterator[Any]:
    decoder = json.JSONDecoder(object_pairs_hook=_once)
    text, at, lines_before = lines.readline().lstrip("\ufeff"), 0, 0
    while text:
        if not (start := TEXT.search(text, at)):
            text, at, lines_before = lines.readline(), 0, lines_before + text.count("\n")
            continue
        try:
            document, at = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            # No token spans lines, so a document that goes on fails only at the very end.
            more = [] if TEXT.search(text, error.pos) else lines.readlines(len(text) - at)
            if not more:
                place = f"line {lines_before + error.lineno}"
                raise ProofFault(f"{place}: cut off, or not JSON: {error.msg}") from None
            lines_before += text.count("\n", 0, at)
            text, at = text[at:] + "".join(more), 0
        else:
            yield document


def _once(pairs: list[tuple[str, Any]]) -> Json:
    """An object with no key repeated.

    A reader could be shown one value of a repeated key while the other is checked.
    """
    if len(found := dict(pairs)) < len(pairs):
        raise ProofFault("a key is repeated")
    return found
