from datetime import date
from decimal import Decimal
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from closeout_core.lots.units import Slices, divided, one_unit, too_small
from closeout_core.positions import Position
from closeout_core.swaps.trade import Fee, Step
from tests.books import trades

QUICK = settings(max_examples=150, derandomize=True, deadline=None)
TAKERS = st.lists(st.integers(1, 400), min_size=1, max_size=6)
CENTS = st.integers(1, 10**12).map(lambda cents: Decimal(cents) / 100)
DAY = date(2028, 1, 3)


def swap(notional, later=Decimal(1), fee=Decimal(1)):
    model = trades()[0]
    sized = {"notional": notional, "notional_steps": (Step(DAY, later),)}
    legs = tuple(leg._replace(**sized) for leg in model.legs)
    return model._replace(legs=legs, fees=(Fee(DAY, fee, "EUR"),))


def amounts(trade):
    legs = [x for leg in trade.legs for x in (leg.notional, leg.notional_steps[0].value)]
    return [*legs, trade.fees[0].amount]


@QUICK
@given(CENTS, CENTS, CENTS, TAKERS)
def test_the_slices_of_a_swap_add_up_to_it_and_each_is_within_a_cent_of_its_share(a, b, fee, units):
    whole, slices = swap(a, b, -fee), Slices(units)
    taken = [slices.taken([whole], taker)[0] for taker in range(len(units))]
    assert list(map(sum, zip(*map(amounts, taken), strict=True))) == amounts(whole)
    for taker, part in enumerate(taken):
        share = Fraction(units[taker], sum(units))
        for own, total in zip(amounts(part), amounts(whole), strict=True):
            assert abs(Fraction(own) - Fraction(total) * share) < Fraction(1, 100)
        assert slices.taken([whole.opposite()], taker) == [part.opposite()]


def test_the_last_cent_goes_to_the_largest_remainder_and_then_to_the_earlier_taker():
    # 100.00 in sevenths is 14.2857, 28.5714 and 57.1429.
    assert Slices([1, 2, 4]).sizes(swap(Decimal(100))) == tuple(
        map(Decimal, ("14.29", "28.57", "57.14"))
    )
    assert Slices([1, 1, 1]).sizes(swap(Decimal(100))) == tuple(
        map(Decimal, ("33.34", "33.33", "33.33"))
    )


@QUICK
@given(st.integers(-(10**6), 10**6).filter(bool), st.sampled_from([1, 1000]), TAKERS)
def test_identical_units_and_the_remainder_add_up_to_a_position(count, step, units):
    held = Position("1", "Bund", Decimal(count * step), "EUR", denomination=Decimal(step))
    whole, rest = divided(held, sum(units))
    left = rest.quantity if rest else 0
    assert abs(left) < sum(units) * step and left * count >= 0
    if whole:
        [unit] = one_unit([whole], sum(units))
        assert unit.quantity % step == 0 and unit.quantity * count > 0
        assert Slices(units).sizes(whole) == tuple(unit.quantity * each for each in units)
    assert (whole.quantity if whole else 0) + left == held.quantity


def test_a_swap_is_too_small_for_more_units_than_it_has_cents():
    tiny = swap(Decimal("0.05"))
    assert (too_small([tiny], 5), too_small([tiny], 6)) == ([], [tiny.id])
