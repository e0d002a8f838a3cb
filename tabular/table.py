"""A table found in a file: its header, and the rows below it."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from operator import itemgetter

from tabular import delimited, limits, workbook
from tabular.archives import is_zip
from tabular.dates import Dates, Order
from tabular.faults import Fault, refusal, shown
from tabular.numbers import Numbers
from tabular.text import WESTERN, decode

Rows = list[list[str]]
HeaderTest = Callable[[Rows, int], bool]
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
TOTALS = {"total", "totals", "sum", "grandtotal", "summe", "gesamt"}


def key(text: str) -> str:
    """A name without case, spaces or punctuation: `Pay leg type` and `payLegType` are one."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


@dataclass(slots=True)
class Table:
    file: str
    header: list[str]
    header_row: int  # rows are numbered as a spreadsheet shows them; 0 for no header
    above: Rows  # titles and export details
    rows: Rows = field(default_factory=list)  # trimmed text, each as wide as the header
    row_numbers: list[int] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)  # rows left out, as they do not fit
    notes: list[str] = field(default_factory=list)  # what was assumed, for a preview to show
    separator: str = ""  # empty for a workbook

    @property
    def keys(self) -> list[str]:
        return [key(name) for name in self.header]

    def position(self, *names: str) -> int | None:
        """Where the column with one of these names is. Two such columns are refused."""
        wanted = {key(name) for name in names}
        found = [place for place, name in enumerate(self.keys) if name in wanted]
        if len(found) > 1:
            raise refusal(
                self.file,
                f"columns {found[0] + 1} and {found[1] + 1} are both"
                f" {shown(self.header[found[0]])}; remove one",
                f"row {self.header_row}",
            )
        return found[0] if found else None

    def positions(self, names: Collection[str]) -> list[int]:
        return [place for name in names if (place := self.position(name)) is not None]

    def column(self, *names: str) -> list[str]:
        """Its cells; all empty if the table lacks the column."""
        place = self.position(*names)
        return [""] * len(self.rows) if place is None else [row[place] for row in self.rows]

    def records(self, *names: str) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's number, and its cells under these names."""
        for number, *cells in zip(self.row_numbers, *map(self.column, names), strict=True):
            yield number, dict(zip(names, cells, strict=True))

    def numbers(self, amounts: Collection[str] = (), rates: Collection[str] = ()) -> Numbers:
        """A reader for the numbers of the columns with these names."""
        return self.numbers_at(self.positions(amounts), self.positions(rates))

    def numbers_at(self, amounts: Collection[int] = (), rates: Collection[int] = ()) -> Numbers:
        return Numbers(
            chain.from_iterable(map(itemgetter(place), self.rows) for place in amounts),
            chain.from_iterable(map(itemgetter(place), self.rows) for place in rates),
            # Where the comma is the decimal mark, spreadsheets separate with semicolons.
            usual="." if self.separator == "," else None,
        )

    def dates(self, *names: str, order: Order | None = None) -> Dates:
        """A reader for the dates of the columns with these names."""
        return Dates((cell for name in names for cell in self.column(name)), order)

    def fault(self, row: int, column: str, message: object) -> Fault:
        place = f"row {row}, column {column}" if column else f"row {row}"
        return Fault(self.file, place, str(message))

    def label(self, place: int) -> str:
        """A column for a message: its name if that is short, or else its number."""
        name = self.header[place]
        return name if 0 < len(name) <= 30 and name.isprintable() else str(place + 1)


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
    """Read CSV, TSV or XLSX, told apart by content. Raises Refused.

    The header is the first row that names all `required` columns, or else that `is_header` accepts,
    given the first rows and a position among them; `expected` then describes it to the user.
    With `headerless`, text that has no header is taken to hold those columns.
    `encoding` is the code page of a file that is not Unicode.
    """
    limits.check_size(name, len(data))
    if data.startswith(OLD_EXCEL):
        raise refusal(name, "is an old XLS or a protected workbook; save it as plain XLSX or CSV")
    wanted = {key(column) for column in required}
    test = is_header or (lambda rows, at: any(rows[at]) and wanted <= set(map(key, rows[at])))
    if is_zip(data):
        found, seen = _in_workbook(name, data, test)
    else:
        found, seen = _in_text(name, data, test, headerless, encoding)
    if found:
        return found
    if not any(any(row) for row in seen):
        raise refusal(name, "is empty")
    nearest = max(seen, key=lambda row: len(wanted & set(map(key, row))))
    missing = [column for column in required if key(column) not in map(key, nearest)]
    if len(missing) < len(required):
        raise refusal(name, f"the header has no column {', '.join(missing)}")
    expected = expected or f"the columns {', '.join(required)}"
    raise refusal(name, f"has no header in its first {limits.TITLE_ROWS} rows: expected {expected}")


def _header_at(rows: Rows, test: HeaderTest) -> int | None:
    return next((at for at in range(len(rows)) if test(rows, at)), None)


def _in_workbook(name: str, data: bytes, test: HeaderTest) -> tuple[Table | None, Rows]:
    tables: dict[str, Table] = {}
    seen: Rows = []
    for sheet, rows in workbook.sheets(name, data):
        first = rows[: limits.TITLE_ROWS]
        seen += first
        if (at := _header_at(first, test)) is not None:
            tables[sheet] = _fill(Table(name, rows[at], at + 1, rows[:at]), rows)
    filled = [sheet for sheet, table in tables.items() if table.rows]
    if len(filled) > 1:
        names = " and ".join(map(shown, filled[:2]))
        raise refusal(name, f"the sheets {names} both hold such a table; keep one to a file")
    return (tables[filled[0]] if filled else next(iter(tables.values()), None)), seen


def _in_text(
    name: str, data: bytes, test: HeaderTest, headerless: Sequence[str], encoding: str | None
) -> tuple[Table | None, Rows]:
    text, used = decode(name, data, encoding)
    starts = {mark: delimited.first_rows(text, mark) for mark in delimited.separators(text)}
    headers = {
        mark: at for mark, rows in starts.items() if (at := _header_at(rows, test)) is not None
    }
    if headers:
        separator = max(headers, key=lambda mark: (len(starts[mark][headers[mark]]), mark == ","))
        rows, at = delimited.all_rows(name, text, separator), headers[separator]
        table = Table(name, starts[separator][at], at + 1, rows[:at], separator=separator)
    elif headerless and text.strip():
        separator = next((mark for mark in starts if mark in text), "\t")
        if separator == "," and len(headerless) == 1:
            separator = "\t"
        rows = delimited.all_rows(name, text, separator)
        table = Table(name, list(headerless), 0, [], separator=separator)
    else:
        return None, [row for rows in starts.values() for row in rows]
    if used == WESTERN and not encoding:
        table.notes.append(f"{name} is not UTF-8, and was read as Windows-1252: check any accents")
    return _fill(table, rows), []


def _fill(table: Table, rows: Rows) -> Table:
    table.header = header = list(table.header)
    while header and not header[-1]:
        header.pop()
    width = len(header)
    limits.check_shape(table.file, len(rows), width)
    for number, row in enumerate(rows[table.header_row :], start=table.header_row + 1):
        if not any(row):
            continue
        if len(row) > width:
            if any(row[width:]):
                cause = f"has more cells than the header's {width}"
                if table.separator:
                    cause += f"; put quotes around a value that contains {table.separator!r}"
                table.faults.append(table.fault(number, "", cause))
                continue
            del row[width:]
        elif len(row) < width:
            row.extend([""] * (width - len(row)))
        if row != header:  # joined exports repeat it
            table.rows.append(row)
            table.row_numbers.append(number)
    _drop_footer(table)
    return table


def _drop_footer(table: Table) -> None:
    while table.rows:
        label = next(cell for cell in table.rows[-1] if cell)
        if key(label) in TOTALS:
            table.notes.append(f"{table.file}, row {table.row_numbers[-1]}: totals were left out")
        elif label != "```":
            return
        table.rows.pop()
        table.row_numbers.pop()
