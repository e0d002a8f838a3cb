import pytest

from closeout_core.amount_parser import read_amount
from closeout_core.fault_wording import in_words, part_in_words, sentences
from closeout_core.values import Faults


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("lines[0].price_a", "Line 1, price for A"),
        ("amounts.ELD", "Amount for ELD"),
        ("amounts.my_firm", "Amount for my_firm"),
        ("groups.IRS.settled_value.EUR", "Group IRS, value at the last settlement in EUR"),
        ("groups.groups.other_costs", "Group groups, other costs"),
        ("fx", "Exchange rates"),
        ("window_seconds", "Time open"),
        ("my_members.csv, row 3", "my_members.csv, row 3"),
        ("my_members.csv", "my_members.csv"),
    ],
)
def test_a_place_is_put_in_words_and_codes_and_files_keep_their_names(place, words):
    assert sentences(Faults([(place, "this is wrong")])) == [f"{words}: this is wrong."]


def test_beside_its_field_a_fault_names_only_the_part():
    parts = ["", "[1].tenor", ".USD", ".FUND.collateral"]
    assert list(map(part_in_words, parts)) == ["", "line 2, tenor", "USD", "FUND, collateral"]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ("max_spread: -5E+6 is negative", "Maximum Hedging Spread: -5,000,000 is negative"),
        ("case.json: members.ALP.excess: bad", "case.json: member ALP, excess: bad"),
        ("swap_1.2: no curve", "swap_1.2: no curve"),
        ('"5E+6" is not an amount', '"5E+6" is not an amount'),
        ("a rate of 1E-7 is too small", "a rate of 0.0000001 is too small"),
    ],
)
def test_a_fault_that_was_stored_as_text_is_put_in_words_too(stored, shown):
    assert in_words(stored) == shown


def test_an_amount_typed_with_a_scale_prints_in_full_wherever_it_is_quoted():
    assert [str(read_amount(text)) for text in ("-5m", "1.5bn")] == ["-5000000", "1500000000"]
