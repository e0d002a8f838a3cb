import random

import pytest

from tests.fuzz.mutations import mutated
from tests.fuzz.targets import TARGETS

ROUNDS = {"price": 2000, "case": 60, "fpml": 60, "table": 40, "workbook": 60, "market": 40}


@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_is_read_or_refused_in_words(name):
    (target, sound), dice = TARGETS[name], random.Random(1)
    for _ in range(ROUNDS[name]):
        target(mutated(dice.choice(sound), dice))
