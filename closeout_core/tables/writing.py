"""CSV and XLSX in which text stays text and numbers stay numbers.

The same rows always give the same bytes, so that a checksum can be published.
"""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import partial
from itertools import chain, count
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from closeout_core.tables.cell_memo import Cell, CellMemo
from closeout_core.tables.formulas import guard
from closeout_core.tables.sheet_rows import SPREADSHEET_DIGITS, WIDEST, SheetRows, Strings, Styles

# Workbooks must carry a date of creation; a real one would change the bytes.
CREATED = datetime(2000, 1, 1, tzinfo=UTC)
A4, MOST_COLUMNS_ON_A_PAGE = 9, 16
SHEET_NAME = 31  # the longest, in UTF-16 units


@dataclass(frozen=True, slots=True)
class Sheet:
    """One worksheet to write. A `title` takes a row above the header."""

    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    title: str = ""


def write_csv(
    header: Sequence[str], rows: Iterable[Sequence[Cell]], title: str = "", day_format: str = ""
) -> bytes:
    """The rows as a CSV file.

    Pass numbers as int or Decimal: text that starts like a formula gets an apostrophe. Dates
    are written as in ISO 8601, or in `day_format`, which is one for `strftime`.
    """
    out = io.StringIO()
    writer = csv.writer(out)
    if title:
        writer.writerow([guard(title)])
    writer.writerow(map(guard, header))
    spelt = CellMemo(partial(_csv_cell, day_format)).__getitem__
    writer.writerows(map(spelt, row) for row in rows)
    text = out.getvalue()
    # Excel needs the mark to read accents; other programs are better off without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def write_xlsx(sheets: Iterable[Sheet]) -> bytes:
    import xlsxwriter  # slow to load, and most commands only read

    frame = io.BytesIO()
    book = xlsxwriter.Workbook(
        frame, {"in_memory": True, "default_format_properties": {"valign": "top"}}
    )
    book.set_properties({"created": CREATED})
    styles, strings = _styles(book), Strings()
    taken = {"history"}  # Excel keeps that one for itself
    bodies: dict[str, tuple[SheetRows, list[bytes]]] = {}
    for number, sheet in enumerate(sheets, start=1):
        name = next(name for name in _sheet_names(sheet.name) if name.lower() not in taken)
        taken.add(name.lower())
        rows = SheetRows(sheet.header, sheet.title, styles, strings)
        body = [piece.encode() for piece in rows.body(sheet.rows)]
        bodies[f"xl/worksheets/sheet{number}.xml"] = rows, [rows.head().encode(), *body]
        _lay_out(book.add_worksheet(name), rows)
    book.close()
    return _filled(frame, bodies, strings)


def _filled(
    frame: io.BytesIO, bodies: dict[str, tuple[SheetRows, list[bytes]]], strings: Strings
) -> bytes:
    """The workbook that XlsxWriter made, with our rows and texts in place of its own."""
    out = io.BytesIO()
    with ZipFile(frame) as empty, ZipFile(out, "w", ZIP_DEFLATED, compresslevel=1) as filled:
        for name in empty.namelist():
            pieces = [content := empty.read(name)]
            if name in bodies:
                rows, body = bodies[name]
                before, after = re.split(b"(?s)<sheetData>.*</sheetData>", content)
                span = f'<dimension ref="A1:{rows.columns[-1].letters}{rows.last_row}"/>'
                before = re.sub(b"<dimension [^>]*>", span.encode(), before)
                pieces = [before, b"<sheetData>", *body, b"</sheetData>", after]
            elif name == "xl/sharedStrings.xml":
                before = content[: content.index(b" count=")]
                pieces = [before, f">{strings.markup()}</sst>".encode()]
            # Opened by name, an entry gets the format's earliest date, and not today's.
            with filled.open(name, "w") as entry:
                entry.writelines(pieces)
    return out.getvalue()


def _sheet_names(wanted: str) -> Iterator[str]:
    """Names to try for a sheet: what Excel takes of `wanted`, then that with a rising number."""
    plain = "".join(c if c.isprintable() and c not in "[]:*?/\\" else " " for c in wanted)
    for ending in chain([""], (f" {number}" for number in count(2))):
        room = 2 * (SHEET_NAME - len(ending))
        start = plain.strip("' ").encode("utf-16-le")[:room].decode("utf-16-le", "ignore")
        yield (start.strip("' ") or "Sheet") + ending


def _csv_cell(day_format: str, cell: Cell) -> str:
    if cell is None or isinstance(cell, str):
        return guard(cell or "")
    if isinstance(cell, date):
        return format(cell, day_format)
    return f"{cell:f}" if isinstance(cell, Decimal) else str(cell)


def _styles(book: Any) -> Styles:
    def style(**properties: object) -> int:
        number: int = book.add_format(properties)._get_xf_index()
        return number

    left = {"align": "left", "indent": 1}  # clear of a number in the column before
    return Styles(
        title=style(bold=True),
        left_header=style(bold=True, bottom=1, **left),
        right_header=style(bold=True, bottom=1, align="right"),
        text=style(**left),
        long_text=style(text_wrap=True, **left),
        date=style(num_format="yyyy-mm-dd"),
        time=style(num_format="yyyy-mm-dd hh:mm:ss"),
        decimals=[
            style(num_format="#,##0" + ("." + "0" * places if places else ""))
            for places in range(SPREADSHEET_DIGITS + 1)
        ],
    )


def _lay_out(page: Any, rows: SheetRows) -> None:
    page.write_string(0, 0, "-")  # Without a text, the workbook would have no table of them.
    widths = {number: column.width for number, column in enumerate(rows.columns) if column.width}
    for number, width in widths.items():
        page.set_column(number, number, min(width + 2, WIDEST + 3))
    page.set_paper(A4)
    page.set_landscape()
    if len(widths) <= MOST_COLUMNS_ON_A_PAGE:
        page.fit_to_pages(1, 0)
    page.repeat_rows(0, rows.top - 1)
    page.freeze_panes(rows.top, 0)
