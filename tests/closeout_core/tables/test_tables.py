import io
import zipfile
from datetime import date

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from closeout_core.tables import FileFaults, limits, read_table
from closeout_core.tables.archives import opened

CLEAN = "member,price\nMüller,5\nB,-7\n"
RECORDS = [{"member": "Müller", "price": "5"}, {"member": "B", "price": "-7"}]


def read(data, **options):
    return read_table("bids.csv", data, ("member", "price"), **options)


def workbook(fill):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Bids")
        sheet.write_row(0, 0, ["member", "price"])
        fill(book, sheet)
    return out.getvalue()


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace(",", mark).encode() for mark in (";", "\t", "|", " , ")),
        *(CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "\n\n", ",,\n")),
        f"Bids, as of Monday\n\n{CLEAN}Total,-2\n".encode(),
        ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
        '"PRICE" ,Member\n5,"Mu\u0308ller"\n-7\u00a0,\u200bB'.encode(),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(data):
    assert [cells for _, cells in read(data).records("member", "price")] == RECORDS


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    table = read(b"Title\nmember,price\n\nA,1,5\nB,2\n")
    assert (table.row_numbers, [fault.row for fault in table.faults]) == ([5], [4])


def test_another_code_page_is_refused_until_it_is_named():
    data = "member,price\nЮлия,5\n".encode("cp1251")
    with pytest.raises(FileFaults, match=r"line 2: .* save the file as UTF-8"):
        read(data)
    assert read(data, encoding="cp1251").rows == [["Юлия", "5"]]


def test_accents_from_an_old_mac_are_not_taken_for_others():
    with pytest.raises(FileFaults, match="save the file as UTF-8"):
        read("member,price\nSociété,5\n".encode("mac-roman"))


def test_a_firm_called_total_is_no_footer():
    table = read_table("t", b"member,name\nA,Atlantis\nTOTAL,Total Fiction\n", ["member"])
    assert table.column("member") == ["A", "TOTAL"]


@given(st.lists(st.text("a1 ,\r\x0c", max_size=6), max_size=5))
def test_text_without_quotes_reads_as_if_it_were_parsed(lines):
    """A quote in the title turns off the quick way."""
    body = "\n".join(["member,price", *lines]).encode()
    quick, parsed = read(b"title\n" + body), read(b'"title"\n' + body)
    assert (list(quick.rows), list(quick.row_numbers), quick.faults) == (
        list(parsed.rows),
        list(parsed.row_numbers),
        parsed.faults,
    )


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b" \n", "is empty"),
        (b"member,cost\nA,1", "the header has no column price"),
        (b'member,price\n"A,1\nB,2', "row 2: a quotation mark is not closed"),
        (bytes(range(256)) * 4, "is not a text file"),
        (b"\xd0\xcf\x11\xe0", "old XLS"),
        (workbook(lambda *_: None)[:-40], "damaged"),
        (workbook(lambda _, sheet: sheet.write(1_000_000, 900, 1)), "over the limit"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_such_table_says_why(data, cause):
    with pytest.raises(FileFaults, match=cause):
        read(data)


def test_a_workbooks_cells_mean_what_they_show():
    def fill(book, sheet):
        sheet.write_column(1, 0, "ABCD")
        sheet.write(1, 1, 0.025, book.add_format({"num_format": "0.00%"}))
        sheet.write_datetime(2, 1, date(2026, 3, 4), book.add_format({"num_format": "m/d/yy"}))
        sheet.write_formula(3, 1, "=1/0", None, "#DIV/0!")
        sheet.write(4, 1, 0.1 + 0.2)

    assert read(workbook(fill)).column("price") == ["2.5%", "2026-03-04", "#DIV/0!", "0.3"]


def test_a_workbooks_own_numbers_do_not_settle_those_typed_as_text():
    table = read(workbook(lambda _, sheet: sheet.write_column(1, 1, [2.5, "1.250"])))
    numbers, (stored, typed) = table.numbers(["price"]), table.column("price")
    assert numbers.amount(stored) == 2.5
    with pytest.raises(ValueError, match="could be 1250 or"):
        numbers.amount(typed)


def test_two_sheets_with_the_table_are_ambiguous():
    def fill(book, sheet):
        for page in (sheet, book.add_worksheet("Copy")):
            page.write_row(0, 0, ["member", "price"])
            page.write_row(1, 0, ["A", 1])

    with pytest.raises(FileFaults, match="'Bids' and 'Copy' both hold"):
        read(workbook(fill))


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"filler.csv": bytes(17 * limits.MB)}, "unpacks to 17 MB"),
        ({"inner.zip": zipped({"a.csv": "1"})}, "zip inside a zip"),
        ({".DS_Store": "x"}, "is an empty zip"),
        (dict.fromkeys("abcd", "1"), "more than the limit of 3 files"),
    ],
    ids=range(4),
)
def test_a_zip_past_the_limits_is_refused(files, cause, monkeypatch):
    monkeypatch.setattr(limits, "ARCHIVE_FILES", 3)
    faults = []
    assert list(opened([("all.zip", zipped(files))], faults)) == []
    assert cause in str(faults[0])


def test_a_file_past_the_limit_is_refused_by_its_size_alone(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(FileFaults, match="larger than the limit of 256 MB"):
        limits.read_file(path)


@given(st.binary(max_size=40) | st.text(',;"\r\n\t a1\0', max_size=40).map(str.encode))
def test_any_bytes_are_read_or_refused(tail):
    try:
        table = read(b"member,price\n" + tail)
    except FileFaults as refused:
        assert refused.faults[0].file == "bids.csv"
    else:
        assert all(len(row) == 2 for row in table.rows)
