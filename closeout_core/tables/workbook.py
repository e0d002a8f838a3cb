"""Rows of an XLSX workbook, as text that means what the cells show."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from decimal import Decimal

from lxml import etree
from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from closeout_core.tables import limits
from closeout_core.tables.archives import unpack
from closeout_core.tables.delimited import INVISIBLE
from closeout_core.tables.faults import file_fault
from closeout_core.tables.numbers import Stored

COLUMN = re.compile(rb"""r\s*=\s*["']([A-Za-z]+)\d""")
ROW = re.compile(rb"""r\s*=\s*["'][A-Za-z]*(\d+)""")
PERCENT_FORMATS = {"9", "10"}  # the two that are built in
LITERAL = re.compile(r'"[^"]*"|\\.')
NO_RESULT = "#FORMULA WITHOUT A SAVED RESULT"
Rows = list[list[str]]


def sheets(name: str, data: bytes) -> Iterator[tuple[str, Rows]]:
    """The name and rows of each visible sheet."""
    parts = dict(unpack(name, data))
    if "xl/workbook.xml" not in parts:
        raise file_fault(name, "is not an XLSX workbook; save it as XLSX or CSV")
    try:
        paths = _sheet_paths(parts)
        percent = _percent_styles(parts)
        book = CalamineWorkbook.from_filelike(_repacked(parts))
        for sheet in book.sheets_metadata:
            if sheet.visible != SheetVisibleEnum.Visible:
                continue
            xml = parts[paths[sheet.name]]
            _check_extent(name, xml)
            cells = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            rows = [[_text(cell) if cell != "" else "" for cell in row] for row in cells]
            _restore(rows, xml, percent)
            yield sheet.name, rows
    except (CalamineError, etree.XMLSyntaxError, KeyError, OverflowError, zipfile.BadZipFile):
        raise file_fault(name, "is a damaged workbook; open it and save it again") from None
    except BaseException as error:
        # calamine's panic is no Exception, and its class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        cause = "cannot be read; look for a huge number in a cell formatted as a date or time"
        raise file_fault(name, cause) from None


def _text(cell: object) -> str:
    if isinstance(cell, str):
        return (cell if cell.isascii() else INVISIBLE.sub("", cell)).strip()
    if isinstance(cell, float):
        return _number(Decimal(f"{cell:.15g}"))  # a spreadsheet's own precision
    if isinstance(cell, datetime) and cell.time() == time():
        return str(cell.date())
    return str(cell)


def _number(value: Decimal) -> str:
    text = f"{value:f}"
    # A fourth decimal shows that the point of 1.234 does not mark thousands.
    return Stored(text + "0" if text[-4:-3] == "." else text)


def _repacked(parts: dict[str, bytes]) -> io.BytesIO:
    """The parts zipped again: calamine unzips without limits, so it only gets what passed ours."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in parts.items():
            archive.writestr(path, content)
    buffer.seek(0)
    return buffer


def _parse(xml: bytes) -> etree._Element:
    return etree.fromstring(xml, etree.XMLParser(resolve_entities=False, no_network=True))


def _sheet_paths(parts: dict[str, bytes]) -> dict[str, str]:
    targets = {
        link.get("Id"): link.get("Target", "")
        for link in _parse(parts["xl/_rels/workbook.xml.rels"]).iter("{*}Relationship")
    }
    return {
        sheet.get("name", ""): "xl/" + targets[str(value)].lstrip("/").removeprefix("xl/")
        for sheet in _parse(parts["xl/workbook.xml"]).iter("{*}sheet")
        for attribute, value in sheet.attrib.items()
        if str(attribute).endswith("}id")
    }


def _percent_styles(parts: dict[str, bytes]) -> set[str]:
    if "xl/styles.xml" not in parts:
        return set()
    styles = _parse(parts["xl/styles.xml"])
    formats = PERCENT_FORMATS | {
        own.get("numFmtId", "")
        for own in styles.iter("{*}numFmt")
        if "%" in LITERAL.sub("", own.get("formatCode", ""))
    }
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return {str(number) for number, style in enumerate(used) if style.get("numFmtId") in formats}


def _column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


def _check_extent(name: str, xml: bytes) -> None:
    """Refuse a sheet that spans too many cells, as calamine allocates the whole rectangle."""
    columns = (_column_number(letters.decode()) for letters in set(COLUMN.findall(xml)))
    rows = (int(digits[:12]) for digits in set(ROW.findall(xml)))
    limits.check_shape(name, max(rows, default=0), max(columns, default=0))


def _restore(rows: Rows, xml: bytes, percent: set[str]) -> None:
    """Put back what calamine loses: it reads #N/A and unsaved formulas as empty, 2.5% as 0.025."""
    signs = [b't="e"', b"<f>", b"<f ", b":f>", *(f's="{style}"'.encode() for style in percent)]
    if not any(sign in xml for sign in signs):
        return
    for _, cell in etree.iterparse(io.BytesIO(xml), tag="{*}c", resolve_entities=False):
        place = re.fullmatch(r"([A-Z]+)([1-9]\d*)", cell.get("r", ""))
        value, kind = cell.findtext("{*}v"), cell.get("t", "n")
        text = None
        if kind == "e":
            text = value or "#ERROR"
        elif kind == "n" and not value and cell.find("{*}f") is not None:
            text = NO_RESULT
        elif kind == "n" and value and cell.get("s") in percent:
            try:
                text = Stored(_number(Decimal(f"{float(value) * 100:.15g}")) + "%")
            except ValueError:
                text = value
        if place and text:
            row, column = int(place[2]), _column_number(place[1])
            rows.extend([] for _ in range(row - len(rows)))
            rows[row - 1].extend([""] * (column - len(rows[row - 1])))
            rows[row - 1][column - 1] = text
        cell.clear()
