from datetime import UTC, datetime
from decimal import Decimal

import pytest

from closeout_core.positions import read_positions
from closeout_core.positions.cells import Provenance
from closeout_core.positions.marks import Held, read_marks
from closeout_core.positions.position import pack_positions, unpack_positions
from closeout_core.positions.set_aside import as_position
from closeout_core.swaps.readers import read_trades
from closeout_core.tables import Sheet, write_xlsx
from tests.shared import SHARED, needs_shared

NOON = Provenance("Risk engine", datetime(2026, 12, 14, 12, tzinfo=UTC))
HEADER = "account,id,instrument,quantity,currency,value,margin,expiry"
SHORT = "Product ID,Contract Date,Call Put Flag,Exercise Price,Version Number,Net LS Balance"


def read(*lines, **defaults):
    return read_positions([("p.csv", "\n".join(lines).encode())], NOON, **defaults)


def test_a_row_is_a_position_with_its_account_figures_and_further_columns():
    found = read(HEADER, "A1,7,Bund Mar 27,-120,eur,-1500.50,300000,2027-03-08")
    [held] = found.positions
    assert held[:5] == ("7", "Bund Mar 27", -120, "EUR", (("expiry", "2027-03-08"),))
    assert held.mark == (-120, Decimal("-1500.50"), 300_000, None, *NOON)
    assert (found.accounts, found.faults) == (["A1"], [])
    assert unpack_positions(pack_positions([held])) == [held]


def test_a_german_spreadsheet_and_a_workbook_read_like_the_plain_table():
    plain = read(HEADER, "A1,7,Bund,-12000,EUR,-1500.50,300000,März").positions
    german = read(
        "Bestand", HEADER.replace(",", ";"), "A1;7;Bund;-12.000;EUR;-1.500,50;300.000;März"
    )
    row = ["A1", "7", "Bund", -12000, "EUR", Decimal("-1500.50"), 300000, "März"]
    workbook = write_xlsx([Sheet("Book", HEADER.split(","), [row])])
    assert german.positions == read_positions([("p.xlsx", workbook)], NOON).positions == plain


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        (",8,Bobl,1,EUR,0,1,", "row 3, column account: is needed, but empty"),
        ("A1,7,Bobl,1,EUR,0,1,", "row 3, column id: '7' is also in p.csv, row 2"),
        ("A1,8,Bobl,1.5,EUR,0,1,", "column quantity: 1.5 is not whole"),
        ("A1,8,Bobl,ten,EUR,0,1,", "column quantity: 'ten' is not a number"),
        ("A1,8,Bobl,1,EURO,0,1,", "column currency: 'EURO' is not a currency code"),
        ("A1,8,Bobl,1,JPY,0.5,1,", "column value: 0.5 is too fine"),
        ("A1,8,Bobl,1,EUR,0,-1,", "column margin: -1.00 is negative"),
        ("A1,8,Bobl,1,EUR,,1,", "column value: is needed beside a margin"),
        ("A1,8,Bobl,0,EUR,5,,", "a quantity of 0 can have no value"),
    ],
)
def test_a_fault_names_its_row_column_and_cause(row, fault):
    [found] = read(HEADER, "A1,7,Bund,1,EUR,0,1,", row).faults
    assert fault in str(found)


def test_a_misspelt_account_column_is_refused_and_not_pooled():
    [fault] = read(HEADER.replace("account", "acount"), "A1,7,Bund,1,EUR,0,1,").faults
    assert "is it account?" in fault.message


@needs_shared
@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ("short", {"FEXD 2031-12-19": 100, "OEXD 2031-12-19 C 100": -100}),
        ("long", {"FEXD 2032-12-17": 1, "OEXD 2032-12-17 C 90": -1}),
    ],
)
def test_eurexs_own_examples_are_read(layout, expected):
    path = SHARED / f"data/eurex-2026/listed_positions_{layout}.csv"
    files = [(path.name, path.read_bytes())]
    found = read_positions(files, NOON, currency="EUR", account="P1")
    assert {each.id: each.quantity for each in found.positions} == {
        f"P1/{name}": count for name, count in expected.items()
    }
    assert not found.faults and not any("Balance" in str(each.columns) for each in found.positions)
    assert "has no column currency" in read_positions(files, NOON).faults[0].message


def test_listed_series_differ_by_version_and_flat_or_delivering_ones_are_not_passed_over():
    rows = "OXY,202703,P,36.000000,0,-2,", "OXY,202703,P,36,1,5,", "FXY,202703,,,0,0,"
    found = read(SHORT + ",Net EA Balance", *rows, currency="EUR")
    assert [each.id for each in found.positions] == ["OXY 2027-03 P 36", "OXY 2027-03 P 36 v1"]
    assert found.notes == ["p.csv, row 4: left out, as the quantity is 0"]
    [fault] = read(SHORT + ",Net EA Balance", "FXY,202703,,,0,0,3", currency="EUR").faults
    assert "in delivery" in fault.message


def test_figures_come_by_id_or_by_instrument_and_follow_the_quantity():
    book = read("id,instrument,quantity", "1,Bund,10", "2,Bund,-4", "3,Bobl,6", currency="EUR")
    lines = "id,instrument,quantity,value,margin", ",Bund,1,25,1000", "3,,,-9,", "9,,,1,"
    found = read_marks([("v.csv", "\n".join(lines).encode())], Held(book.positions), NOON)
    figures = [each._replace(mark=found.marks[each.id]).figures for each in book.positions]
    assert [each[1:3] for each in figures] == [(250, 10_000), (-100, 4_000), (-9, None)]
    assert (found.unknown, found.faults) == (["9"], [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,Bobl,,5,", "'1' is a position in 'Bund'"),
        ("1,,-10,5,", "is on the other side"),
        ("1,,,5,USD", "'1' is in EUR"),
        (",Bund,,5,", "is needed, but empty"),
        ("1,,,5,\n,Bund,1,5,", "has its figures from an earlier row"),
    ],
)
def test_figures_that_describe_another_position_are_refused(row, cause):
    held = Held(read("id,instrument,quantity", "1,Bund,10", currency="EUR").positions)
    content = f"id,instrument,quantity,value,currency\n{row}".encode()
    [fault] = read_marks([("v.csv", content)], held, NOON).faults
    assert cause in fault.message


@needs_shared
def test_a_report_gives_each_trades_account():
    path = SHARED / "data/eurex/otc_portfolio_cb202.xml"
    found = read_trades([(path.name, path.read_bytes())])
    assert (list(found.accounts.values()), found.account_kinds) == (["P"], {"P": "own"})


@needs_shared
def test_an_inflation_swap_in_fpml_keeps_its_terms_and_loses_its_parties():
    paths = sorted((SHARED / "data/fpml").rglob("*.xml"))
    content = next(c for c in map(type(SHARED).read_bytes, paths) if b"<inflationRateCalc" in c)
    found = read_trades([("i.xml", content)])
    [trade] = found.trades
    held = as_position(trade, found.terms[trade.place, trade.id])
    terms = held.cell("terms")
    assert (held.instrument, held.quantity) == ("inflation swap", 1)
    assert "payer: holder" in terms and "payer: clearing house" in terms and "CPI" in terms
    assert "party" not in terms.lower() and trade.id not in terms
