"""CSV and XLSX in which text stays text and numbers stay numbers.

The same rows always give the same bytes, so that a checksum can be published.
"""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import chain, count
from math import ceil
from typing import Any

from closeout_core.tables import limits
from closeout_core.tables.formulas import guard

Cell = str | int | Decimal | date | None
# Workbooks must carry a date of creation; a real one would change the bytes.
CREATED = datetime(2000, 1, 1, tzinfo=UTC)
SPREADSHEET_DIGITS = 15
WIDEST = 60  # of a column, in characters; longer text wraps
LINE_HEIGHT, TALLEST = 15, 409  # of a row, in points
A4, MOST_COLUMNS_ON_A_PAGE = 9, 16
SHEET_NAME = 31  # the longest, in UTF-16 units


@dataclass(frozen=True, slots=True)
class Sheet:
    """One worksheet to write. A `title` takes a row above the header."""

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    title: str = ""


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Cell]], title: str = "") -> bytes:
    """The rows as a CSV file.

    Pass numbers as int or Decimal: text that starts like a formula gets an apostrophe.
    """
    out = io.StringIO()
    writer = csv.writer(out)
    if title:
        writer.writerow([guard(title)])
    writer.writerow(map(guard, header))
    writer.writerows([_csv_cell(cell) if cell is not None else "" for cell in row] for row in rows)
    text = out.getvalue()
    # Excel needs the mark to read accents; other programs are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def write_xlsx(sheets: Iterable[Sheet]) -> bytes:
    import xlsxwriter  # slow to load, and most commands only read

    out = io.BytesIO()
    book = xlsxwriter.Workbook(
        out, {"in_memory": True, "default_format_properties": {"valign": "top"}}
    )
    book.set_properties({"created": CREATED})
    styles = _Styles(book)
    taken = {"history"}  # Excel keeps that one for itself
    for sheet in sheets:
        name = next(name for name in _sheet_names(sheet.name) if name.lower() not in taken)
        taken.add(name.lower())
        _write_sheet(book.add_worksheet(name), sheet, styles)
    book.close()
    return out.getvalue()


def _sheet_names(wanted: str) -> Iterator[str]:
    """Names to try for a sheet: what Excel takes of `wanted`, then that with a rising number."""
    plain = "".join(c if c.isprintable() and c not in "[]:*?/\\" else " " for c in wanted)
    for ending in chain([""], (f" {number}" for number in count(2))):
        room = 2 * (SHEET_NAME - len(ending))
        start = plain.strip("' ").encode("utf-16-le")[:room].decode("utf-16-le", "ignore")
        yield (start.strip("' ") or "Sheet") + ending


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return guard(cell)
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


class _Styles:
    """The cell formats of one workbook."""

    def __init__(self, book: Any) -> None:
        self.bold = book.add_format({"bold": True})
        left = {"align": "left", "indent": 1}  # clear of a number in the column before
        self.left = book.add_format({"bold": True, "bottom": 1, **left})
        self.right = book.add_format({"bold": True, "bottom": 1, "align": "right"})
        self.text = book.add_format(left)
        self.long_text = book.add_format({"text_wrap": True, **left})
        self.date = book.add_format({"num_format": "yyyy-mm-dd"})
        self.time = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        self.decimals = [
            book.add_format({"num_format": "#,##0" + ("." + "0" * places if places else "")})
            for places in range(SPREADSHEET_DIGITS + 1)
        ]


def _write_sheet(page: Any, sheet: Sheet, styles: _Styles) -> None:
    top = 1 if sheet.title else 0
    if sheet.title:
        page.write_string(0, 0, sheet.title, styles.bold)
    widths = {column: len(name) + 2 for column, name in enumerate(sheet.header)}
    figures: Counter[int] = Counter()  # how many more of them a column has than texts
    for row, cells in enumerate(sheet.rows, start=top + 1):
        if row >= limits.ROWS:
            raise ValueError(f"a sheet holds at most {limits.ROWS:,} rows")
        # LibreOffice does not make room for wrapped text by itself.
        lines = max((_lines(cell) for cell in cells if isinstance(cell, str)), default=1)
        if lines > 1:
            page.set_row(row, min(LINE_HEIGHT * lines, TALLEST))
        for column, cell in enumerate(cells):
            if cell is not None and cell != "":
                _write_cell(page, row, column, cell, styles)
                figures[column] += -1 if isinstance(cell, str) else 1
                # Every row counts: a number that does not fit is shown as ###.
                shown = f"{cell:,f}" if isinstance(cell, Decimal) else str(cell)
                widths[column] = max(widths.get(column, 0), len(shown) + 1)
    for column, name in enumerate(sheet.header):
        page.write_string(top, column, name, styles.right if figures[column] > 0 else styles.left)
    for column, width in widths.items():
        page.set_column(column, column, min(width + 2, WIDEST + 3))
    page.set_paper(A4)
    page.set_landscape()
    if len(widths) <= MOST_COLUMNS_ON_A_PAGE:
        page.fit_to_pages(1, 0)
    page.repeat_rows(0, top)
    page.freeze_panes(top + 1, 0)


def _lines(text: str) -> int:
    """How many lines a text wraps to, with room for words that do not fit at the end of one."""
    return ceil(len(text) / (WIDEST - 5)) + text.count("\n") if len(text) > WIDEST else 1


def _write_cell(page: Any, row: int, column: int, cell: Cell, styles: _Styles) -> None:
    if isinstance(cell, str):
        # XlsxWriter copies text in this wrapping into the file as markup, unescaped.
        text = cell + " " if cell.startswith("<r>") and cell.endswith("</r>") else cell
        style = styles.long_text if len(text) > WIDEST else styles.text
        if page.write_string(row, column, text, style):
            raise ValueError(f"row {row + 1}, column {column + 1} is too long for a workbook")
    elif isinstance(cell, datetime):
        if cell.tzinfo:  # a cell has no time zone
            page.write_string(row, column, str(cell))
        else:
            page.write_datetime(row, column, cell, styles.time)
    elif isinstance(cell, date):
        page.write_datetime(row, column, cell, styles.date)
    elif cell is not None:
        number = Decimal(cell)
        if Decimal(f"{float(number):.{SPREADSHEET_DIGITS}g}") != number:
            page.write_string(row, column, f"{number:f}")  # a number cell would lose digits
        else:
            places = min(max(-int(number.as_tuple().exponent), 0), SPREADSHEET_DIGITS)
            style = styles.decimals[places] if isinstance(cell, Decimal) else None
            page.write_number(row, column, float(number), style)
