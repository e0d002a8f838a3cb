import json
import pickle
from copy import deepcopy
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic_core import to_jsonable_python

from closeout_core.amount_parser import read_amount
from closeout_core.money import ZERO, fund_in, payment, rounded, split, written
from closeout_core.rulebook.case import Ccp


@pytest.mark.parametrize(
    ("amount", "currency", "expected"),
    [
        ("0.675", "EUR", "0.68"),
        ("0.674", "EUR", "0.67"),
        ("-0.675", "USD", "-0.68"),
        ("10.5", "HUF", "11"),
        ("-10.49", "HUF", "-10"),
        ("10.99", "JPY", "10"),
        ("-10.99", "JPY", "-10"),
    ],
)
def test_each_currency_rounds_its_own_way(amount, currency, expected):
    assert str(rounded(Decimal(amount), currency)) == expected


def test_an_odd_cent_goes_to_the_largest_remainder_and_then_the_first():
    assert split(100, {"a": 1, "b": 1, "c": 1}) == {"a": 34, "b": 33, "c": 33}
    assert split(10, {"a": 1, "b": 2}) == {"a": 3, "b": 7}


@given(
    st.integers(0, 10**14), st.dictionaries(st.text(max_size=2), st.integers(1, 10**14), min_size=1)
)
def test_a_split_adds_up_and_is_within_a_cent_of_exact(total, weights):
    shares = split(total, weights)
    assert sum(shares.values()) == total
    for key, share in shares.items():
        assert abs(share - Fraction(total * weights[key], sum(weights.values()))) < 1


def test_a_price_in_words_says_who_pays():
    assert payment(Decimal(1250000), "EUR") == "You pay EUR 1,250,000.00"
    assert payment(Decimal(-5000), "JPY") == "You receive JPY 5,000"


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("1.250.000,00", "1250000"),
        ("1,250,000.00", "1250000"),
        ("1.250.000", "1250000"),
        ("-1.25m", "-1250000"),
        ("1,25 Mio", "1250000"),
        ("(1,250,000)", "-1250000"),
        ("1'250'000.50", "1250000.5"),
        ("1\u202f250\u202f000,50", "1250000.5"),
        ("1 250", "1250"),
        ("\u2212270k", "-270000"),
        ("1.250,00-", "-1250"),
        ("1250.000", "1250"),
        ("0.125m", "125000"),
        ("+.5", "0.5"),
        (" 12,5 ", "12.5"),
    ],
)
def test_a_typed_price_is_read_as_it_was_meant(typed, meant):
    assert read_amount(typed) == Decimal(meant)


@pytest.mark.parametrize(
    ("typed", "readings"),
    [("1.250", "1250 or 1.25"), ("-1,250", "1250 or 1.25"), ("1.255m", "1255m or 1.2550m")],
)
def test_a_price_with_two_readings_is_questioned(typed, readings):
    with pytest.raises(ValueError, match=readings):
        read_amount(typed)


@pytest.mark.parametrize(
    "typed",
    [
        "",
        "-",
        "1,25,000",
        "1.250.00",
        "1,250,000,00",
        "--5",
        "(-5)",
        "1e6",
        "NaN",
        "5x",
        "1 25",
        "1" * 16,
        "١٢",
    ],
)
def test_what_is_no_amount_is_refused(typed):
    with pytest.raises(ValueError, match=r"amount|separators"):
        read_amount(typed)


@given(st.integers(-(10**16), 10**16), st.sampled_from([",.", ".,", " ,", "'."]))
def test_any_amount_written_out_with_cents_reads_back(cents, marks):
    amount = Decimal(cents).scaleb(-2)
    assert read_amount(f"{amount:,.2f}".translate(str.maketrans(",.", marks))) == amount


def test_an_amount_with_no_currency_is_in_the_funds_until_the_block_ends():
    with fund_in("JPY"):
        assert written(rounded(Decimal("1250.99"))) == "JPY 1,250"
        assert written(Decimal(5), "USD") == "USD 5.00"
    assert written(rounded(Decimal("1250.995"))) == "EUR 1,251.00"


@pytest.mark.parametrize(("currency", "cents"), [("EUR", ".00"), ("JPY", "")])
def test_zero_lends_a_sum_the_decimals_of_the_funds_currency(currency, cents):
    with fund_in(currency):
        sums = (ZERO + 5, Decimal(5) - ZERO, 5 + ZERO, ZERO - -5, sum([Decimal(5)], ZERO))
        assert {f"{each:f}" for each in sums} == {f"5{cents}"}
        assert (str(ZERO), f"{ZERO:,f}", str(ZERO + ZERO)) == (f"0{cents}",) * 3


def test_zero_is_a_plain_decimal_to_json_and_to_schemas():
    assert to_jsonable_python(ZERO) == json.loads(json.dumps(ZERO, default=str)) == "0.00"
    assert Ccp.model_json_schema()["properties"]["further_dedicated_used"]["default"] == "0.00"
    assert deepcopy(ZERO) == pickle.loads(pickle.dumps(ZERO)) == 0
