import pytest

from closeout_core.swaps.eligibility import check
from closeout_core.swaps.risk import value_book
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.samples.currencies import PROFILES
from closeout_core.swaps.trade import Product
from tests.closeout_core.swaps.cast import TODAY, day


@pytest.mark.parametrize(
    "as_of", [day(each) for each in ["2026-12-25", "2028-02-29", "2031-08-31"]]
)
def test_a_sample_is_seasoned_eligible_and_can_be_margined_on_any_day(as_of):
    market = sample_market(as_of, 7, list(PROFILES))
    book = sample_book(market, as_of, 700, 7)
    assert not [reason for reasons in check(book, as_of) for reason in reasons]
    found = value_book(book, market, as_of)
    assert all(found.values) and not found.notes
    assert all(risk.initial_margin > 0 for risk in found.currencies.values())
    assert found.currencies.keys() == PROFILES.keys() == {"EUR", *market.fx}
    assert {swap.product for swap in book} == set(Product) - {Product.OTHER}
    assert 0.7 < sum(swap.legs[0].effective < as_of for swap in book) / len(book) < 1


def test_the_seed_decides_the_sample():
    first, again, other = (sample_book(sample_market(TODAY, s), TODAY, 30, s) for s in (1, 1, 2))
    assert first == again != other
