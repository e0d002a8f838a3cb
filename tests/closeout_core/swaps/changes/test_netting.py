from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from closeout_core.swaps.changes import cash_flow_gaps, net, notional_of, split
from closeout_core.swaps.changes.sizes import scaled
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.trade import Fee, Floating, Step
from tests.closeout_core.swaps.cast import (
    ESTR,
    EURIBOR_3M,
    EURIBOR_6M,
    TARGET,
    TODAY,
    day,
    leg,
    trade,
)
from tests.closeout_core.swaps.changes.paying import applied, assert_pay_alike

D = Decimal
MARKET = sample_market(TODAY, currencies=("EUR", "GBP"))


def swap(millions, rate="0.02", start="2025-06-16", end="2030-06-16", index=EURIBOR_6M, **more):
    """With a positive size we receive the fixed rate."""
    size = {"notional": abs(D(millions)) * 10**6, "moved": TARGET}
    fixed = leg(start, end, "12M", rate, pay=millions < 0, **size)
    return trade(fixed, leg(start, end, "6M", "0", index, pay=millions > 0, **size | more))


def sizes(change):
    fixed = [next(own for own in each.legs if not own.floating) for each in change.created]
    return [(own.notional / 10**6 * (-1 if own.pay else 1), own.rate) for own in fixed]


def test_opposite_trades_cancel_and_the_rest_is_accumulated():
    (change,) = net([swap(30), swap(-50), swap(5, "0.03"), swap(8)], TODAY)
    assert change.cancelled == (0, 1, 3)
    assert sizes(change) == [(-12, D("0.02"))]  # 30 - 50 + 8
    assert net([swap(30), swap(30).opposite()], TODAY) == [((0, 1), ())]


def test_without_accumulation_only_opposites_cancel_the_earliest_first():
    book = [swap(30), swap(20), swap(10), swap(-35)]
    (change,) = net(book, TODAY, accumulate=False)
    assert (change.cancelled, sizes(change)) == ((0, 1, 3), [(15, D("0.02"))])
    assert net(book[:3], TODAY, accumulate=False) == []


def test_what_is_past_and_how_it_is_written_do_not_count():
    older = swap(-10, start="2023-06-16", index=Floating("EUR-EURIBOR-Reuters", EURIBOR_6M.tenor))
    assert net([swap(10), older._replace(legs=older.legs[::-1])], TODAY) == [((0, 1), ())]


@pytest.mark.parametrize(
    "other",
    [
        swap(-10, "0.021"),
        swap(-10, end="2030-06-18"),
        swap(-10, index=EURIBOR_3M),
        swap(-10, index=EURIBOR_6M._replace(fixing_offset=-1)),
        swap(-10, day_count="ACT/365.FIXED"),
        swap(-10, payment_lag=1),
        swap(-10, notional_steps=(Step(day("2028-06-16"), D(10**6)),)),
        swap(-10, rate_steps=(Step(day("2028-06-16"), D("0.001")),)),
        swap(-10)._replace(fees=(Fee(day("2026-04-01"), D(500), "EUR"),)),
    ],
)
def test_any_difference_in_what_is_to_come_bars_netting_and_flatness(other):
    assert net([swap(10), other], TODAY) == []
    assert cash_flow_gaps([swap(10), other], [], TODAY)


def test_rates_blend_into_one_trade_where_one_rate_will_do():
    (change,) = net([swap(10, "0.02"), swap(30, "0.03")], TODAY, blend=True)
    assert sizes(change) == [(40, D("0.0275"))]  # (10 × 2 % + 30 × 3 %) / 40


def test_otherwise_they_blend_into_the_lowest_and_the_highest_rate():
    book = [swap(10, "0.02"), swap(-40, "0.025"), swap(30, "0.04")]
    (change,) = net(book, TODAY, blend=True)
    # No notional is left, but 0.2 - 1 + 1.2 = 0.4 million a year: 20 × (4 % - 2 %).
    assert sizes(change) == [(-20, D("0.02")), (20, D("0.04"))]
    assert net(book[:2], TODAY, blend=True) == []


@pytest.mark.parametrize(("accumulate", "blend"), [(True, False), (False, False), (True, True)])
def test_netting_a_random_book_leaves_its_cash_flows(accumulate, blend):
    random, book = Random(7), []
    for model in sample_book(MARKET, TODAY, 60):
        for _ in range(random.randint(1, 6)):
            own = scaled(model, Fraction(random.choice((-3, -2, -1, 1, 2, 4))))
            more = random.choice((0, 0, D("0.00013"), D("0.0007")))
            legs = (g if g.floating else g._replace(rate=g.rate + more) for g in own.legs)
            book.append(own._replace(legs=tuple(legs)))
    after = applied(book, net(book, TODAY, accumulate=accumulate, blend=blend))
    assert len(after) < 0.9 * len(book)
    assert_pay_alike(book, after, MARKET)
    assert cash_flow_gaps(book, after, TODAY, tolerance=D("0.01")) == []
    assert cash_flow_gaps(book, after[1:], TODAY)


def test_a_split_shares_out_every_amount_to_the_cent():
    whole = swap(3)._replace(fees=(Fee(day("2026-04-01"), D(-100), "EUR"),))
    parts = split(whole, [D(10**6)] * 3)
    assert [notional_of(part) for part in parts] == [10**6] * 3
    assert [str(part.fees[0].amount) for part in parts] == ["-33.34", "-33.33", "-33.33"]
    assert_pay_alike([whole], parts, MARKET)
    assert split(whole.opposite(), [D(10**6)] * 3)[0] == parts[0].opposite()


@pytest.mark.parametrize(
    ("whole", "parts", "message"),
    [
        (swap(3), ["1000000", "1000000"], "add up to EUR 2,000,000.00"),
        (swap(3), ["4000000", "-1000000"], "above 0"),
        (swap(3), ["2999999.995", "0.005"], "too fine"),
        (swap(3, rate_steps=(Step(day("2028-06-16"), D(0)),)), ["1", "2999999"], "has a schedule"),
    ],
)
def test_a_split_that_cannot_be_made_is_refused(whole, parts, message):
    with pytest.raises(ValueError, match=message):
        split(whole, list(map(D, parts)))


def test_a_compression_may_replace_trades_by_quite_different_ones():
    near, far = swap(10, end="2027-06-16"), swap(10, start="2027-06-16")
    assert cash_flow_gaps([near, far], [swap(10)], TODAY) == []
    assert cash_flow_gaps([swap(10), swap(-10, end="2027-06-16")], [far], TODAY) == []


def test_a_gap_says_when_and_by_how_much():
    def year(rate, index=ESTR):
        return swap(10, rate, "2026-06-16", "2027-06-16", index)

    (gap,) = cash_flow_gaps([year("0.02")], [year("0.0201")], TODAY)
    # 10,000,000 × 0.01 % × 365/360
    assert str(gap) == "on 2027-06-16, the known payments differ by EUR 1,013.89"
    assert cash_flow_gaps([year("0.02")], [year("0.0201")], TODAY, tolerance=D(1014)) == []
    gaps = cash_flow_gaps([year("0.02")], [year("0.02", EURIBOR_6M)], TODAY)
    assert "amounts on EUR-ESTR from 2026-06-16 to 2026-12-16" in str(gaps[0])
