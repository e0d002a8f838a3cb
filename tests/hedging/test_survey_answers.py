from decimal import Decimal

import pytest
from pydantic import ValidationError

from hedging.surveys import Spreads


@pytest.mark.parametrize("typed", ["0.4", "0,4", ",4", " 0,40 bp", "0.4bps", "0,400"])
def test_a_spread_is_read_as_people_type_it(typed):
    assert Spreads(spreads={1: typed}).spreads == {1: Decimal("0.4")}


@pytest.mark.parametrize(("typed", "cause"), [("1,250", "two ways"), ("0,4%", "basis points")])
def test_a_doubtful_spread_is_refused(typed, cause):
    with pytest.raises(ValidationError, match=cause):
        Spreads(spreads={1: typed})
