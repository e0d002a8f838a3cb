"""Rows of separated text: CSV, TSV, and what is pasted from a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

from closeout_core.tables import limits
from closeout_core.tables.faults import file_fault
from closeout_core.tables.formulas import unguard
from closeout_core.tables.lines import TidyRows, is_tidy

SEPARATORS = ("\t", ";", "|", ",")
DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\x1a]")


def separators(text: str) -> tuple[str, ...]:
    """The separators to try: the one that a `sep=` line declares, or else all that are in use."""
    declared = DECLARED.match(text)
    in_use = tuple(mark for mark in SEPARATORS if mark in text)
    return (declared[1],) if declared and declared[1] not in '"\r' else in_use or (",",)


def first_rows(text: str, separator: str) -> list[list[str]]:
    """The rows in which to look for the header. A wrong separator gives nonsense, but no error."""
    rows: list[list[str]] = []
    try:
        for row in islice(_reader(text[: limits.MB], separator, strict=False), limits.TITLE_ROWS):
            rows.append([clean(cell) for cell in row[: limits.COLUMNS + 1]])
    except csv.Error:
        pass
    return rows


def all_rows(name: str, text: str, separator: str) -> Sequence[list[str]]:
    lines = max(text.count("\n"), text.count("\r"), 1)
    limits.check_shape(name, lines, text.count(separator) // lines + 1)
    if is_tidy(text, separator):
        return TidyRows(text.splitlines(), separator)
    rows: list[list[str]] = []
    # Spaces after a closing quote are harmless, but an error to the strict reader.
    source = re.sub(r'" +(?=[,;\t|\r\n]|$)', '"', text) if '" ' in text else text
    try:
        rows.extend(_reader(source, separator, strict=True))
    except csv.Error as error:
        cause = "a cell is too long, or " if "limit" in str(error) else ""
        raise file_fault(
            name,
            f'{cause}a quotation mark is not closed; inside a quoted cell, write it as ""',
            f"row {len(rows) + 1}",
        ) from None
    if text.isascii() and "'" not in text and "\x1a" not in text:
        return [list(map(str.strip, row)) for row in rows]
    return [[clean(cell) for cell in row] for row in rows]


def clean(cell: str) -> str:
    """A cell without outer spaces, invisible characters or the apostrophe that guards a formula."""
    return unguard(INVISIBLE.sub("", cell).strip()) if cell else cell


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    source = io.StringIO(text, newline="")
    return csv.reader(source, delimiter=separator, skipinitialspace=True, strict=strict)
