"""Finding the table in a file, whatever its format and whatever stands around it."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence

from closeout_core.tables import delimited, limits
from closeout_core.tables.archives import is_zip
from closeout_core.tables.faults import file_fault, shown
from closeout_core.tables.lines import TidyRows
from closeout_core.tables.table import Rows, Table, key
from closeout_core.tables.text import WESTERN, decode

HeaderTest = Callable[[Rows, int], bool]
Numbered = tuple[int, list[str]]
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
TOTALS = {"total", "totals", "sum", "grandtotal", "summe", "gesamt", "gesamtergebnis"}
TOTALS |= {"somme", "totalgénéral"}
FIGURE = re.compile(r"[\W\d]*(?:EUR|k|m|bn)?[\W\d]*")


def read_table(
    name: str,
    data: bytes,
    required: Sequence[str] = (),
    *,
    is_header: HeaderTest | None = None,
    expected: str = "",
    headerless: Sequence[str] = (),
    encoding: str | None = None,
) -> Table:
    """Read CSV, TSV or XLSX, told apart by content. Raises FileFaults.

    The header is the first row that names all `required` columns, or else that `is_header` accepts,
    given the first rows and a position among them; `expected` then describes it to the user.
    With `headerless`, a table that has no header is taken to hold those columns.
    `encoding` is the code page of a file that is not Unicode.
    """
    limits.check_size(name, len(data))
    if data.startswith(OLD_EXCEL):
        raise file_fault(
            name, "is an old XLS or a protected workbook; save it as plain XLSX or CSV"
        )
    wanted = {key(column) for column in required}
    test = is_header or (lambda rows, at: any(rows[at]) and wanted <= set(map(key, rows[at])))
    if is_zip(data):
        found, seen = _in_workbook(name, data, test, headerless)
    else:
        found, seen = _in_text(name, data, test, headerless, encoding)
    if found:
        return found
    if not any(any(row) for row in seen) and (is_zip(data) or len(data) < csv.field_size_limit()):
        raise file_fault(name, "is empty")
    nearest = max(seen, key=lambda row: len(wanted & set(map(key, row))), default=[])
    missing = [column for column in required if key(column) not in map(key, nearest)]
    if len(missing) < len(required):
        raise file_fault(name, f"the header has no column {', '.join(missing)}")
    expected = expected or f"the columns {', '.join(required)}"
    raise file_fault(
        name, f"has no header in its first {limits.TITLE_ROWS} rows: expected {expected}"
    )


def _header_at(rows: Rows, test: HeaderTest) -> int | None:
    return next((at for at in range(len(rows)) if test(rows, at)), None)


def _in_workbook(
    name: str, data: bytes, test: HeaderTest, headerless: Sequence[str]
) -> tuple[Table | None, Rows]:
    from closeout_core.tables import workbook  # slow to load

    tables: dict[str, Table] = {}
    bare: dict[str, Rows] = {}
    seen: list[list[str]] = []
    for sheet, rows in workbook.sheets(name, data):
        first = rows[: limits.TITLE_ROWS]
        seen += first
        if (at := _header_at(first, test)) is not None:
            tables[sheet] = _fill(Table(name, rows[at], at + 1, rows[:at]), rows)
        elif headerless:
            bare[sheet] = rows
    if not tables:
        for sheet, cells in bare.items():
            tables[sheet] = _fill(Table(name, list(headerless), 0, []), _flush(cells, headerless))
    filled = [sheet for sheet, table in tables.items() if table.rows]
    if len(filled) > 1:
        names = " and ".join(map(shown, filled[:2]))
        raise file_fault(name, f"the sheets {names} both hold such a table; keep one to a file")
    return (tables[filled[0]] if filled else next(iter(tables.values()), None)), seen


def _in_text(
    name: str, data: bytes, test: HeaderTest, headerless: Sequence[str], encoding: str | None
) -> tuple[Table | None, Rows]:
    text, used = decode(name, data, encoding)
    text = unicodedata.normalize("NFC", text)
    starts = {mark: delimited.first_rows(text, mark) for mark in delimited.separators(text)}
    headers = {
        mark: at for mark, rows in starts.items() if (at := _header_at(rows, test)) is not None
    }
    if headers:
        separator = max(headers, key=lambda mark: (len(starts[mark][headers[mark]]), mark == ","))
        rows, at = delimited.all_rows(name, text, separator), headers[separator]
        table = Table(name, starts[separator][at], at + 1, rows[:at], separator=separator)
    elif headerless and text.strip():
        separator = next(iter(starts))
        rows = _flush(delimited.all_rows(name, text, separator), headerless)
        declared = 1 if delimited.DECLARED.match(text) else 0
        table = Table(name, list(headerless), declared, [], separator=separator)
    else:
        return None, [row for rows in starts.values() for row in rows]
    if used == WESTERN and not encoding:
        table.notes.append(f"{name} is not UTF-8, and was read as Windows-1252: check any accents")
    return _fill(table, rows), []


def _flush(rows: Rows, columns: Sequence[str]) -> Rows:
    """The rows without the empty columns to their left, if only those make them too wide."""
    used = {place for row in rows for place, cell in enumerate(row) if cell}
    margin = min(used, default=0)
    if margin and max(used) - margin + 1 == len(columns):
        return [row[margin:] for row in rows]
    return rows


def _fill(table: Table, rows: Rows) -> Table:
    table.header = header = list(table.header)
    while header and not header[-1]:
        header.pop()
    limits.check_shape(table.file, len(rows), len(header))
    body, first = rows[table.header_row :], table.header_row + 1
    if isinstance(body, TidyRows) and _all_fit(body, header):
        table.rows, table.row_numbers = body, range(first, first + len(body))
    else:
        fitting = dict(_fitted(table, enumerate(body, first)))
        table.rows, table.row_numbers = list(fitting.values()), list(fitting)
    _drop_footer(table)
    return table


def _all_fit(body: TidyRows, header: list[str]) -> bool:
    return body.widths() == {len(header)} and header not in body and [""] * len(header) not in body


def _fitted(table: Table, rows: Iterable[Numbered]) -> Iterator[Numbered]:
    """The rows that hold something, each made as wide as the header."""
    width = len(table.header)
    for number, row in rows:
        if any(row[width:]):
            cause = f"has more cells than the header's {width}"
            if not table.header_row:
                cause = f"has more than the {width} cells {', '.join(table.header)}"
            if table.separator not in ("", "\t"):
                cause += f"; put quotes around a value that contains {table.separator!r}"
            table.faults.append(table.fault(number, "", cause))
            continue
        row[width:] = [""] * (width - len(row))
        if any(row) and row != table.header:  # joined exports repeat it
            yield number, row


def _drop_footer(table: Table) -> None:
    end = len(table.rows)
    while end:
        label, *others = filter(None, table.rows[end - 1])
        # Beside more words it is a name: a firm may well be called Total.
        if key(label) in TOTALS and all(map(FIGURE.fullmatch, others)):
            row = table.row_numbers[end - 1]
            table.notes.append(f"{table.file}, row {row}: totals were left out")
        elif label != "```":
            break
        end -= 1
    table.rows, table.row_numbers = table.rows[:end], table.row_numbers[:end]
