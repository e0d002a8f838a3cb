import base64
from decimal import Decimal

import pytest

from auctions.bids.ladders import MarkInDoubt, read_ladder
from auctions.bids.pastes import read_paste
from closeout_core.tables import Sheet, write_xlsx
from closeout_core.values import Faults
from members.uploads import Upload
from tests.world import refusal


def ladder(text, currency="EUR", mark=None):
    content = text.encode() if isinstance(text, str) else text
    return read_ladder(Upload.model_construct(name="ladder", content=content), currency, mark)


def read(text):
    return [(line.units, line.price_a, line.price_b) for line in ladder(text).lines]


@pytest.mark.parametrize(
    "text",
    [
        "2\t240,000.50\t-270,000.00\r\n1\t(1,250,000)\t\r\n",
        "2;240.000,50;-270.000,00\n1;-1.250.000;",
        "My quotes\n\nPrice B,Price A,Units\n-270000,240000.5,2\n,-1.25m,1\n",
        "Line\tUnits\tPrice for A\tPrice for B\n1\t2\t240000.5\t-270k\n2\t1\t-1250000\t",
        "\t2\t 240.000,50 € \t-270.000,00 € \t\n\t1\t-1.250.000,00 €".encode("utf-16"),
        "2;240\xa0000,50;-270\xa0000\r\n1;-1\xa0250\xa0000;".encode("cp1252"),
        "sep=;\n2;EUR 240’000.50;EUR-270’000.–\n1;1’250’000-;".encode("cp1252"),
        write_xlsx([Sheet("S", [], [[None, 2, "240.000,5", -270000], [None, 1, -1250000]])]),
    ],
    ids=range(8),
)
def test_a_ladder_reads_the_same_however_it_was_saved(text):
    assert read(text) == [(2, 240000.5, -270000), (1, -1250000, None)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2\t1.250\t-1.300", "row 1, column price_a"),
        ("2,1.250,-1.300", "could be 1250 or 1.250"),
        ("2,1,000", "split at its comma"),
        ("2\t$5\t6", "not an amount in EUR"),
        ("2\t#DIV/0!\t6", "not a number"),
        ("2\t1e99\t6", "too large"),
        ("\t5\t6", "column units: a number is missing"),
        ("Qty,Ask,Bid\n1,2,3", "a header must name the columns"),
        ("0\t1\t-2", "units"),
        ("1\t1\t-2\n" * 101, "100"),
    ],
)
def test_a_doubtful_ladder_is_refused(text, cause):
    with pytest.raises(Faults, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("text", "currency", "prices"),
    [
        ("2 | -100,000 | 85,000", "EUR", ("-100000", "85000")),
        ("2 | -41.237 | -38.914", "EUR", ("-41237", "-38914")),
        ("2 | -41.237 | 38.900", "EUR", ("-41237", "38900")),
        ("2\t1.250\t-1.300", "JPY", ("1250", "-1300")),
        ("2,00\t1.250\t-1.300", "EUR", ("1250", "-1300")),
        ("2\t1,250m\t-1250000.50", "EUR", ("1250000000", "-1250000.50")),
        ("2\t1,250m\t-1250000,50", "EUR", ("1250000", "-1250000.50")),
        ("2\t240000,5\t-1.25m", "EUR", ("240000.50", "-1250000")),
        ("2\tUSD -35m\t(34.9m usd)", "USD", ("-35000000", "-34900000")),
        ("2\t-$35,000\t$34k", "USD", ("-35000", "34000")),
    ],
)
def test_the_minor_unit_and_the_other_cells_settle_the_decimal_mark(text, currency, prices):
    [line] = ladder(text, currency).lines
    assert (line.units, line.price_a, line.price_b) == (2, *map(Decimal, prices))


@pytest.mark.parametrize(
    "text",
    ["2\t1,250\t-1,300\n1\t1,270\t5", "2\t100,000\t85.000", "2.000\t-41.237\t-38.914", "1\t1,250m"],
)
def test_a_doubt_is_one_question_and_its_answer_holds_for_every_cell(text):
    with pytest.raises(MarkInDoubt) as doubt:
        ladder(text)
    assert len(doubt.value.faults) == 1
    assert ladder(text, mark=".").lines != ladder(text, mark=",").lines


def test_a_chosen_mark_does_not_overrule_a_cell_that_has_the_other():
    with pytest.raises(Faults, match="does not fit the decimal comma"):
        ladder("2\t1.250\t-1300.55", mark=",")


@pytest.mark.parametrize(
    ("currency", "a", "b"), [("EUR", "-41237.46", "38.92"), ("JPY", "-41237", "38")]
)
def test_calculated_cells_are_rounded_and_each_rounding_is_shown(currency, a, b):
    cells = [2, Decimal("-41237.4567"), Decimal("38.915")]
    for saved in (write_xlsx([Sheet("S", [], [cells])]), "2\t-41237.4567\t38.915"):
        read = ladder(saved, currency)
        assert (read.lines[0].price_a, read.lines[0].price_b) == (Decimal(a), Decimal(b))
        assert read.notes[-2].startswith("Line 1, price for A: -41237.4567 is rounded to")
        assert read.notes[-1] == f"Line 1, price for B: 38.9150 is rounded to {currency} {b}."


@pytest.mark.parametrize(
    ("text", "column", "rows"),
    [
        ("-100,000\r\n\r\n85,000\r\n", "price_a", [{"price_a": p} for p in (-100000, None, 85000)]),
        ("1,250,000", "price_b", [{"price_b": 1250000}]),
        ("5\t-6\n", "price_a", [{"price_a": 5, "price_b": -6}]),
        ("Price for B\n7", "units", [{"price_b": 7}]),
        ("3\n4", "units", [{"units": 3}, {"units": 4}]),
        ("2\t5\t\n", "price_a", [{"units": 2, "price_a": 5, "price_b": None}]),
        ("2,100,200", "units", [{"units": 2, "price_a": 100, "price_b": 200}]),
    ],
)
def test_a_paste_stays_in_the_columns_that_it_was_meant_for(text, column, rows):
    assert read_paste(text, column, 1, "EUR", None).rows == rows


@pytest.mark.parametrize(
    ("text", "column", "line", "cause"),
    [("5\t6", "price_b", 1, "do not fit"), ("5\n6", "price_a", 100, "1 to 100 lines")],
)
def test_a_paste_that_runs_off_the_ladder_is_refused(text, column, line, cause):
    with pytest.raises(Faults, match=cause):
        read_paste(text, column, line, "EUR", None)


def test_a_program_answers_the_question_with_an_optional_field(world):
    url = f"{world.announce('hedging')}ladder/"
    file = {"name": "l.csv", "content": base64.b64encode(b"2;1.250;-1.300").decode()}
    assert refusal(world.atl.post(url, file)) == (400, "bad_input")
    [line] = world.atl.do(url, file | {"decimal_mark": ","})["lines"]
    assert (line["price_a"], line["price_b"]) == ("1250", "-1300")


@pytest.mark.parametrize(
    ("text", "column", "told"),
    [
        ("5000\t-6000\t1000", "price_a", True),
        ("5000\t-6000\t", "price_b", True),
        ("2\t-6000\t1000", "units", False),
        ("Units\tPrice for A\tPrice for B\n2\t-6000\t1000", "price_a", False),
    ],
)
def test_a_paste_into_a_price_never_fills_the_units_in_silence(text, column, told):
    notes = read_paste(text, column, 1, "EUR", None).notes
    assert any("taken as the units" in note for note in notes) == told
