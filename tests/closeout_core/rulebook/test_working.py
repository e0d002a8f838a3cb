"""A working's values are text that also holds its number, even after it has been stored."""

import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import pytest

from closeout_core.rulebook import working
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Count, Money, Working, exactly
from tests.closeout_core.rulebook.cast import bid, hedge, sale, work_out


def stored(value):
    how = Working(figure="F", value=value, clause="1", formula="f", inputs={})
    return Working.model_validate_json(how.model_dump_json()).value


def values_in(part):
    if isinstance(part, Working):
        return [(type(value), value) for value in (part.value, *part.inputs.values())]
    if isinstance(part, dict):
        return values_in(list(part.values()))
    if isinstance(part, list | tuple):
        return [value for each in part for value in values_in(each)]
    return values_in(dict(part)) if hasattr(part, "model_dump") else []


@pytest.mark.parametrize(
    ("amount", "currency", "text", "digits"),
    [
        ("1250000", "EUR", "EUR 1,250,000.00", "1250000.00"),
        ("-0.5", "USD", "USD -0.50", "-0.50"),
        ("-1000.00", "JPY", "JPY -1,000", "-1000"),
    ],
)
def test_money_is_its_text_and_holds_its_amount(amount, currency, text, digits):
    made = Money(Decimal(amount), currency)
    for money in (made, stored(made), copy.deepcopy(made), pickle.loads(pickle.dumps(made))):
        assert (money, str(money.amount), money.currency) == (text, digits, currency)


def test_a_whole_number_is_a_count_and_a_fraction_stays_exact():
    assert [stored(exactly(n)).number for n in (12, Fraction(1), Decimal(160))] == [12, 1, 160]
    assert [exactly(Fraction(3, 4)), exactly(Decimal("1.0"))] == ["3/4", "1.0"]


@pytest.mark.parametrize("text", ["valid", "3/4", "007", "EUR 1.00 / EUR 2.00", "EUR 1000.5"])
def test_any_other_stored_text_comes_back_as_it_was(text):
    assert (type(stored(text)), stored(text)) == (str, text)


def test_the_rulebook_types_each_value_itself_as_a_stored_result_is_read(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(working, "_restored", str)
        result = work_out(
            groups={"IRS": {"total_margin": "1", "settled_value": {"JPY": "160000"}}},
            hedging_auctions=[hedge(bid("A", (3, "4", "-5")))],
            dm_auctions=[sale(("A", "1600"), currency="JPY")],
            further_contributions="full",
            recovered="50",
        )
    read = Result.model_validate_json(result.as_json(working=True))
    assert values_in(read) == values_in(result)
    assert {kind for kind, _ in values_in(result)} == {Money, Count, str}
