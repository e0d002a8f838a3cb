import io
import random

import pytest
import xlsxwriter

from closeout_core.swaps.readers import read_trades
from tests.fuzz.mutations import mutated
from tests.fuzz.targets import TARGETS

ROUNDS = {"price": 2000, "case": 60, "fpml": 60, "table": 40, "workbook": 60, "market": 40}


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_is_read_or_refused_in_words(name):
    (target, sound), dice = TARGETS[name], random.Random(1)
    for _ in range(ROUNDS[name]):
        target(mutated(dice.choice(sound), dice))


def test_a_huge_number_formatted_as_a_date_is_refused():
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet().write(0, 0, -1e18, book.add_format({"num_format": "yyyy-mm-dd"}))
    (fault,) = read_trades([("book.xlsx", file.getvalue())]).faults
    assert "book.xlsx" in str(fault) and "formatted as a date" in str(fault)
