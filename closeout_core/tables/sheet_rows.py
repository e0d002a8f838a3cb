"""The cells of a workbook as SpreadsheetML.

XlsxWriter makes the rest of the workbook. It keeps an object for each cell, and takes ten times
as long over them as this does, which spells each distinct cell of a column once.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from itertools import islice, zip_longest
from math import ceil
from typing import NamedTuple
from xml.sax.saxutils import escape

from closeout_core.tables import limits
from closeout_core.tables.cell_memo import Cell, CellMemo

SPREADSHEET_DIGITS = 15
LONGEST_TEXT = 32_767
WIDEST = 60  # of a column, in characters; longer text wraps
LINE_HEIGHT, TALLEST = 15, 409  # of a row, in points
ROWS_AT_ONCE = 2000
ROW = "\0"  # Stands for the row's number in a cell's markup.
# Characters that XML cannot hold are written as _x0000_, so text of that form is escaped too.
UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")


class Styles(NamedTuple):
    """The numbers of a workbook's cell formats."""

    title: int
    left_header: int
    right_header: int
    text: int
    long_text: int
    date: int
    time: int
    decimals: list[int]  # By the number of places.


class Strings(dict[str, int]):
    """A workbook's table of texts, to which its cells refer by number."""

    def __missing__(self, text: str) -> int:
        self[text] = len(self)
        return self[text]

    def markup(self) -> str:
        items = (escape(UNWRITABLE.sub(lambda c: f"_x{ord(c[0]):04X}_", text)) for text in self)
        return "".join(f'<si><t xml:space="preserve">{item}</t></si>' for item in items)


class Column:
    """One column's cells as markup, and what they say of its width and alignment."""

    def __init__(self, letters: str, styles: Styles, strings: Strings) -> None:
        self.letters, self.styles, self.strings = letters, styles, strings
        self.width = 0
        self.figures = 0  # How many more of them it has than texts.
        self.lines: dict[Cell, int] = {}  # Of each text that wraps.
        self._known = CellMemo(self._spell)

    def cells(self, cells: Sequence[Cell], first_row: int) -> list[str]:
        kinds = Counter(map(type, cells))
        texts = sum(count for kind, count in kinds.items() if issubclass(kind, str))
        try:
            markup = list(map(self._known.__getitem__, cells))
        except OverflowError as error:
            place = f"row {first_row + cells.index(error.args[0])}, column {self.letters}"
            raise ValueError(f"{place} is too long for a workbook") from None
        empty = markup.count("") - kinds[type(None)]
        self.figures += (len(cells) - texts - kinds[type(None)]) - (texts - empty)
        return markup

    def text(self, text: str, style: int) -> str:
        if len(text) > LONGEST_TEXT:
            raise OverflowError(text)
        return f'<c r="{self.letters}{ROW}" s="{style}" t="s"><v>{self.strings[text]}</v></c>'

    def _number(self, number: float, style: int) -> str:
        return f'<c r="{self.letters}{ROW}" s="{style}"><v>{number:.16G}</v></c>'

    def _spell(self, cell: Cell) -> str:
        if cell is None or cell == "":
            return ""
        # Every row counts: a number that does not fit is shown as ###.
        shown = f"{cell:,f}" if isinstance(cell, Decimal) else str(cell)
        self.width = max(self.width, len(shown) + 1)
        if isinstance(cell, str):
            if len(cell) <= WIDEST:
                return self.text(cell, self.styles.text)
            # With room for words that do not fit at the end of a line.
            self.lines[cell] = ceil(len(cell) / (WIDEST - 5)) + cell.count("\n")
            return self.text(cell, self.styles.long_text)
        if isinstance(cell, datetime):
            # A cell has no time zone.
            return (
                self.text(shown, 0)
                if cell.tzinfo
                else self._number(_serial(cell), self.styles.time)
            )
        if isinstance(cell, date):
            return self._number(_serial(datetime.combine(cell, time())), self.styles.date)
        number = Decimal(cell)
        if Decimal(f"{float(number):.{SPREADSHEET_DIGITS}g}") != number:
            return self.text(f"{number:f}", 0)  # a number cell would lose digits
        places = min(max(-int(number.as_tuple().exponent), 0), SPREADSHEET_DIGITS)
        style = self.styles.decimals[places] if isinstance(cell, Decimal) else 0
        return self._number(float(number), style)


class SheetRows:
    """The rows of one sheet. The header comes after the body, whose cells decide its alignment."""

    def __init__(self, header: Sequence[str], title: str, styles: Styles, strings: Strings) -> None:
        self.header, self.title, self.styles, self.strings = header, title, styles, strings
        self.top = self.last_row = 2 if title else 1
        self.columns: list[Column] = []
        for column, name in zip(self._first_columns(len(header) or 1), header, strict=False):
            column.width = len(name) + 2

    def body(self, rows: Iterable[Sequence[Cell]]) -> Iterator[str]:
        waiting = iter(rows)
        while batch := list(islice(waiting, ROWS_AT_ONCE)):
            first, self.last_row = self.last_row + 1, self.last_row + len(batch)
            if self.last_row > limits.ROWS:
                raise ValueError(f"a sheet holds at most {limits.ROWS:,} rows")
            by_column = list(zip_longest(*batch))
            columns = self._first_columns(len(by_column))
            markup = [c.cells(own, first) for c, own in zip(columns, by_column, strict=True)]
            wrapping = [
                (c.lines, own) for c, own in zip(columns, by_column, strict=True) if c.lines
            ]
            yield "".join(
                _row(first + n, cells, max([of.get(own[n], 1) for of, own in wrapping] or [1]))
                for n, cells in enumerate(zip(*markup, strict=True))
            )

    def head(self) -> str:
        styles = self.styles
        names = [
            column.text(name, styles.right_header if column.figures > 0 else styles.left_header)
            for column, name in zip(self.columns, self.header, strict=False)
        ]
        title = _row(1, [self.columns[0].text(self.title, styles.title)]) if self.title else ""
        return title + _row(self.top, names)

    def _first_columns(self, count: int) -> list[Column]:
        for number in range(len(self.columns), count):
            self.columns.append(Column(_letters(number), self.styles, self.strings))
        return self.columns[:count]


def _row(number: int, cells: Iterable[str], lines: int = 1) -> str:
    # LibreOffice does not make room for wrapped text by itself.
    height = f' ht="{min(LINE_HEIGHT * lines, TALLEST)}" customHeight="1"' if lines > 1 else ""
    return f'<row r="{number}"{height}>{"".join(cells).replace(ROW, str(number))}</row>'


def _letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (_letters(before - 1) if before else "") + chr(ord("A") + last)


def _serial(moment: datetime) -> float:
    """Days as spreadsheets count them, who take 1900 for a leap year."""
    days = (moment - datetime.combine(date(1899, 12, 31), time())) / timedelta(days=1)
    return days + 1 if days >= 60 else days
