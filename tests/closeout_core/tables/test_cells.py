from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from closeout_core.tables import Dates, Numbers


@pytest.mark.parametrize(
    "cell",
    ["-1234567.5", "-1,234,567.50", "-1.234.567,5", "−1 234 567,5", "-1'234'567.5", "(1234567.5)"],
)
def test_a_number_is_read_in_any_spelling(cell):
    assert Numbers([cell]).amount(cell) == Decimal("-1234567.5")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("1.250,-", 1250), ("1’250.–", 1250), ("1.250,00-", -1250), ("€ (1,250.00)", -1250)],
)
def test_a_dash_for_the_cents_is_no_minus(cell, value):
    assert Numbers([cell], currency="EUR").amount(cell) == value


def test_a_number_that_a_spreadsheet_has_shortened_is_refused():
    with pytest.raises(ValueError, match="may have lost digits"):
        Numbers().amount("1,23457E+11")
    assert Numbers().amount("1.23456789012E+11") == 123456789012


@pytest.mark.parametrize(("other", "value"), [("2.5", "1234"), ("2,5", "1.234")])
def test_the_rest_of_the_table_settles_an_ambiguous_number(other, value):
    assert Numbers(["1,234", other]).amount("1,234") == Decimal(value)


def test_alone_it_is_refused_unless_it_is_a_rate():
    with pytest.raises(ValueError, match=r"could be 1234 or 1\.234"):
        Numbers(["1,234"]).amount("1,234")
    assert Numbers().percent("1,234 %") == Decimal("1.234")


def test_a_number_with_the_other_decimal_mark_is_refused():
    with pytest.raises(ValueError, match="use one decimal mark throughout"):
        Numbers(["1,5", "2,5", "3.5"]).amount("3.5")


@pytest.mark.parametrize(
    "cell", ["", "-", ".", "NaN", "inf", "1_000", "1,23,4", "5²", "1e999", "3m"]
)
def test_what_is_no_number_is_refused(cell):
    with pytest.raises(ValueError, match="number"):
        Numbers(["0.5"]).amount(cell)


@given(
    st.lists(st.decimals(-(10**12), 10**12, places=2), min_size=1), st.sampled_from([",.", ".,"])
)
def test_amounts_come_back_from_either_convention(amounts, marks):
    cells = [f"{amount:,f}".translate(str.maketrans(",.", marks)) for amount in amounts]
    assert list(map(Numbers(cells).amount, cells)) == amounts


@pytest.mark.parametrize(
    "cell",
    [
        *("2026-03-04", "20260304", "2026/3/4", "4.3.2026", "04.03.26", "4 Mar 26", "04-MAR-2026"),
        *("March 4th, 2026", "4. März 2026", "2026-03-04 00:00:00", "2026-03-04T00:00:00Z"),
        *("04-mars-26", "4\xa0mars\xa02026"),
    ],
)
def test_a_date_is_read_in_any_spelling(cell):
    assert Dates().read(cell) == date(2026, 3, 4)


def test_day_and_month_follow_the_format_or_else_the_table_and_are_never_guessed():
    assert Dates(["04/13/2026"], order="day").read("04/03/2026") == date(2026, 3, 4)
    assert Dates(["04/13/2026"], usual="day").read("04/03/2026") == date(2026, 4, 3)
    with pytest.raises(ValueError, match="could have the day or the month first"):
        Dates(["01/02/2026"]).read("04/03/2026")


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("2026-02-30", "is not a date"), ("46085", "day number"), ("0026-03-04", "years 1901")],
)
def test_what_is_no_date_is_refused(cell, cause):
    with pytest.raises(ValueError, match=cause):
        Dates().read(cell)
