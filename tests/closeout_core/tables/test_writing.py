import csv
import io
import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
import time_machine
from python_calamine import CalamineWorkbook

from closeout_core.tables import Sheet, read_table, write_csv, write_xlsx

TEXTS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=1", "x;=1", "{=1}", "<r>x</r>", "007", "Zürich"]


def cells_of(data):
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()


@pytest.mark.parametrize("text", TEXTS)
def test_text_never_becomes_a_formula_and_reads_back(text):
    as_csv = write_csv(["name", "n"], [[text, 1]])
    for separator in ",;":
        rows = csv.reader(io.StringIO(as_csv.decode("utf-8-sig")), delimiter=separator)
        assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    as_xlsx = write_xlsx([Sheet("Bids", ["name", "n"], [[text, 1]])])
    assert b"<f" not in zipfile.ZipFile(io.BytesIO(as_xlsx)).read("xl/worksheets/sheet1.xml")
    for data in (as_csv, as_xlsx):
        assert read_table("t", data, ["name"]).column("name") == [text]


def test_negative_numbers_stay_numbers_and_dates_dates():
    row = [Decimal("-1250000.50"), -3, date(2026, 3, 4), None, Decimal("1E+3")]
    assert write_csv("abcde", [row]).splitlines()[1] == b"-1250000.50,-3,2026-03-04,,1000"
    written = cells_of(write_xlsx([Sheet("S", "abcde", [row])]))
    assert written[1] == [-1250000.5, -3, date(2026, 3, 4), "", 1000]


def test_a_number_too_long_for_a_spreadsheet_keeps_its_digits():
    written = cells_of(write_xlsx([Sheet("S", "a", [[Decimal("123456789012345.67")]])]))
    assert written[1] == ["123456789012345.67"]


def test_any_name_makes_a_sheet_that_excel_takes():
    wanted = ["=a/b\0", "'x'", "X", "History", "", "y" * 40, "y" * 41, "🏦" * 20]
    data = write_xlsx(Sheet(name, ["n"], []) for name in wanted)
    names = ["=a b", "x", "X 2", "History 2", "Sheet", "y" * 31, "y" * 29 + " 2", "🏦" * 15]
    assert CalamineWorkbook.from_filelike(io.BytesIO(data)).sheet_names == names


def test_the_bytes_do_not_depend_on_the_day():
    def written_on(day):
        with time_machine.travel(day):
            return write_xlsx([Sheet("a/b", ["name"], [["x"]])])

    assert written_on("2026-01-01") == written_on("2027-06-30")


def test_a_column_is_wide_enough_for_a_large_number_far_down():
    rows = [[Decimal(1)]] * 300 + [[Decimal("-1234567890123.45")]]
    sheet = zipfile.ZipFile(io.BytesIO(write_xlsx([Sheet("S", "a", rows)])))
    width = re.search(rb'<col [^>]*width="([0-9.]+)"', sheet.read("xl/worksheets/sheet1.xml"))[1]
    assert float(width) > len("-1,234,567,890,123.45")
