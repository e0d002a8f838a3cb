"""Each expected figure is worked from Chapter II 2.2.1, with its arithmetic beside it."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest

from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.indices import OVERNIGHT
from closeout_core.swaps.market import History, Market, Series
from closeout_core.swaps.settlement import (
    handover_prices,
    last_prices,
    moved_payments,
    settle,
    settles_on,
)
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Fee, Floating
from tests.closeout_core.swaps.cast import SOFR, TARGET, day, leg, series, trade

D = Decimal


def market(currency="EUR", fixings=None, rate=3.65, name=None):
    """At 3.65 % on every day, a payment n days off is worth exp(-n / 10,000)."""
    dates = np.arange("2026-02-01", "2026-08-01", dtype="datetime64[D]")
    curve = History(dates, (tenor("1Y"),), np.full((len(dates), 1), rate))
    published = {name or OVERNIGHT[currency]: series(fixings or {})}
    return Market(curves={OVERNIGHT[currency]: curve}, fixings=published)


def receives(amount, when, currency="EUR"):
    return trade(leg("2026-01-05", when, "1T", currency=currency, known_amount=D(amount)))


def one(swap, data, when, *previous, **more):
    (row,) = settle([swap], data, day(when), previous or None, **more).rows
    return row


def test_variation_is_the_change_in_price_and_euro_alignment_uses_yesterdays_rate():
    data = market(fixings={"2026-03-12": 2, "2026-03-13": 9})
    row = one(receives(10**6, "2026-03-23"), data, "2026-03-13")
    # Friday: 1,000,000 × exp(-0.0010) = 999,000.50. Thursday: × exp(-0.0011) = 998,900.60.
    assert row.variation == D("99.90")
    # Thursday's rate, but Friday's three days: -998,900.60 × 2 % × 3/360 = -166.483
    assert row.price_alignment == D("-166.48")
    assert row.terms.settles_on == day("2026-03-16")


@pytest.mark.parametrize(
    ("amount", "rate", "expected"),
    [(10**6, 3.6, -100), (-(10**6), 3.6, 100), (10**6, -3.6, 100), (-(10**6), -3.6, -100)],
)
def test_the_four_signs_of_price_alignment(amount, rate, expected):
    data = market(fixings={"2026-03-16": rate}, rate=0)  # 1,000,000 × 3.6 % × 1/360 = 100
    assert one(receives(amount, "2026-06-01"), data, "2026-03-17").price_alignment == expected


@pytest.mark.parametrize(
    ("currency", "expected"),
    [
        ("EUR", "-3000.00"),  # Wednesday's 1.08 %, for Thursday to Friday: 1e8 × 1.08 % × 1/360
        ("USD", "-3000.00"),
        ("GBP", "-2958.90"),  # 1e8 × 1.08 % × 1/365
        ("PLN", "-2958.90"),
        ("CHF", "-6000.00"),  # Thursday's own 2.16 %: 1e8 × 2.16 % × 1/360
        ("CZK", "-18000.00"),  # Thursday's rate, for Friday to Monday: 1e8 × 2.16 % × 3/360
        ("DKK", "-18000.00"),
        ("SEK", "-18000.00"),
        ("HUF", "-18000"),
        ("NOK", "-17753.42"),  # 1e8 × 2.16 % × 3/365
        ("JPY", "-17753"),
    ],
)
def test_each_currency_has_its_own_formula(currency, expected):
    data = market(currency, {"2026-07-08": 1.08, "2026-07-09": 2.16, "2026-07-10": 9}, rate=0)
    row = one(receives(10**8, "2026-12-01", currency), data, "2026-07-09")
    assert str(row.price_alignment) == expected


def test_before_july_2026_the_zloty_had_the_same_days_wibor():
    data = market("PLN", {"2026-03-16": 1, "2026-03-17": 3.65}, rate=0, name="PLN-WIBOR-1D")
    # 1,000,000 × 3.65 % × 1/365
    assert one(receives(10**6, "2026-06-01", "PLN"), data, "2026-03-17").price_alignment == -100


def test_after_good_friday_thursdays_sofr_is_used():
    data = market("USD", {"2026-04-02": 3.6}, rate=0)
    assert one(receives(10**6, "2026-06-01", "USD"), data, "2026-04-06").price_alignment == -100


def test_a_coupon_is_subtracted_the_day_before_and_added_on_the_day():
    swap, data = receives(10**6, "2026-03-18"), market(fixings={"2026-03-16": 3.6})
    eve = one(swap, data, "2026-03-17")
    assert eve.variation == D("-999900.02")  # 999,900.00 - 999,800.02 - 1,000,000
    assert eve.price_alignment == D("-99.98")  # -999,800.02 × 3.6 % / 360
    assert not eve.payments and not eve.finished
    paid = one(swap, data, "2026-03-18")
    assert paid.variation == D("100.00")  # 0 - 999,900.00 + 1,000,000
    assert paid.price_alignment == 0  # 999,900.00 less the discounted coupon, 999,900.00
    assert paid.cash() == {"EUR": D("1000100.00")} and paid.finished


def test_in_a_t_plus_two_currency_the_coupon_is_subtracted_two_days_before():
    swap = receives(10**6, "2026-03-19", "SEK")
    data = market("SEK", {f"2026-03-{n}": 3.6 for n in (17, 18, 19)})
    rows = [one(swap, data, f"2026-03-{n}") for n in (17, 18, 19)]
    assert [str(row.variation) for row in rows] == [
        "-999900.02",  # 999,800.02 - 999,700.04 - 1,000,000
        "99.98",  # 999,900.00 - 999,800.02
        "100.00",  # 0 - 999,900.00 + 1,000,000
    ]
    # -999,700.04 × 3.6 % / 360; from then on the price without the coupon is nothing.
    assert [row.price_alignment for row in rows] == [D("-99.97"), 0, 0]
    assert [row.corrections() for row in rows] == [(0, 10**6, 0), (0, 0, 0), (10**6, 0, 0)]
    assert settles_on("SEK", day("2026-03-19")) == day("2026-03-23")


def test_a_fee_counts_like_a_coupon_even_on_a_weekend():
    swap = receives(0, "2026-06-01")._replace(fees=(Fee(day("2026-03-14"), D(-500), "EUR"),))
    data = market(fixings={"2026-03-12": 0}, rate=0)
    assert one(swap, data, "2026-03-13").variation == 500
    (due,) = one(swap, data, "2026-03-16").payments
    assert due == (day("2026-03-14"), "EUR", -500, "fee", day("2026-03-16"))


def test_dollars_due_on_a_target_holiday_are_payable_when_target_opens():
    (due,) = one(receives(100, "2026-05-01", "USD"), market("USD"), "2026-05-01").payments
    assert (due.day, due.payable_on) == (day("2026-05-01"), day("2026-05-04"))


def test_a_new_trade_starts_from_zero_and_is_not_owed_the_days_coupon():
    monthly = trade(leg("2026-02-17", "2026-04-17", "1M", known_amount=D(10**6)))
    row = one(monthly, market(), "2026-03-17", None)
    assert row.amounts == (D("996904.80"), 0)  # 1,000,000 × exp(-0.0031)
    assert not row.payments


def test_in_a_t_plus_two_currency_tomorrows_coupon_stays_with_the_old_holder():
    swap = trade(leg("2026-02-18", "2026-05-18", "1M", currency="SEK", known_amount=D(100)))
    data = market("SEK", {"2026-03-17": 0, "2026-03-18": 0}, rate=0)
    old, new = one(swap, data, "2026-03-17", closing=[0]), one(swap, data, "2026-03-17", None)
    assert (old.variation, [due.amount for due in old.payments]) == (-200, [100])
    assert old.finished and old.mark.settled == 0
    assert (new.mark.value, new.variation) == (200, 200)
    assert not one(swap, data, "2026-03-18", new.mark).payments


def test_a_coupon_that_was_estimated_is_added_back_as_it_was_subtracted():
    sonia = Floating("GBP-SONIA-OIS Compound")
    own = leg("2026-03-17", "2026-03-18", "1T", "0", sonia, currency="GBP")
    swap = trade(own._replace(terms=own.terms._replace(day_count="ACT/365.FIXED")))
    row = one(swap, market("GBP", {"2026-03-17": 7.3}), "2026-03-18")
    # Estimated: 10,000,000 × (exp(0.0001) - 1) = 1,000.05, worth 999.95. Paid: 7.3 % / 365 = 2,000.
    assert row.corrections() == (2000, 0, D("-999.95"))
    assert row.variation == D("0.10")


def test_a_holiday_settles_nothing_and_a_missed_day_is_caught_up():
    swap, data = receives(10**6, "2026-06-01"), market(fixings={"2026-04-07": 3.6}, rate=0)
    mark = one(swap, data, "2026-04-02", None).mark
    closed = one(swap, data, "2026-04-03", mark)
    assert (closed.amounts, closed.mark) == ((0, 0), mark)
    # Tuesday had no run, so Wednesday's pays for both: 1,000,000 × 3.6 % × 2/360
    assert one(swap, data, "2026-04-08", mark).price_alignment == -200


def test_a_day_is_not_settled_twice():
    swap = receives(10**6, "2026-06-01")
    mark = one(swap, market(), "2026-03-17", None).mark
    with pytest.raises(ValueError, match="already settled up to 2026-03-17"):
        one(swap, market(), "2026-03-17", mark)


def test_a_missing_overnight_rate_is_never_guessed():
    with pytest.raises(PricingFaults, match=r"EUR-ESTR fixing for 2026-03-16 is missing.*trade T1"):
        one(receives(10**6, "2026-06-01"), market(fixings={"2026-03-13": 2}), "2026-03-17")


def payable(end, lag):
    """A week's swap on SOFR against a fixed rate, which ends on that day."""
    start, usd = np.datetime64(end) - 7, TARGET._replace(centres=("USNY",))
    terms = {"currency": "USD", "moved": usd, "payment_lag": lag}
    span = str(start), end, "1T"
    swap = trade(leg(*span, "0.01", pay=True, **terms), leg(*span, "0", SOFR, **terms))
    days = np.arange(start - 7, start + 21)
    curves = {"USD-SOFR": History(days, (tenor("1Y"),), np.ones((len(days), 1)))}
    data = Market(curves, fixings={"USD-SOFR": Series(days, np.ones(len(days)))})
    paid_on = str(np.busday_offset(end, lag))
    return [str(due.payable_on) for due in one(swap, data, paid_on).payments]


def test_a_rate_fixed_on_a_target_holiday_postpones_both_coupons_of_the_next_day():
    # The last SOFR is published on Easter Monday, when New York is open and TARGET is not.
    assert payable("2027-03-29", lag=1) == ["2027-03-31"] * 2
    assert payable("2027-03-29", lag=2) == ["2027-03-31"] * 2
    assert payable("2027-03-30", lag=1) == ["2027-03-31"] * 2
    assert payable("2026-04-06", lag=1) == ["2026-04-07"] * 2  # under the text of 2024


def test_a_holiday_at_short_notice_neither_loses_a_coupon_nor_pays_it_twice():
    def moved(due_on, last_run, today):
        swap = trade(leg("2026-01-05", due_on, "1T", known_amount=D(100), moved=TARGET))
        data = replace(market(), holidays={"EUTA": frozenset([day(due_on)])})
        found = moved_payments([swap], {0: day(last_run)}, data, {}, day(today))
        return [(str(due.payable_on), due.amount) for due in found.get(0, ())]

    # Modified Following points back to the 30th, which is settled: it is paid on 1 April.
    assert moved("2026-03-31", "2026-03-30", "2026-03-31") == [("2026-04-01", 100)]
    # Paid on the 17th, which then turns out to be a holiday: the 18th would pay it again.
    assert moved("2026-03-17", "2026-03-17", "2026-03-18") == [("2026-03-18", -100)]
    assert moved("2026-03-19", "2026-03-17", "2026-03-18") == []


def test_the_price_at_a_change_leaves_out_just_what_the_old_holder_is_still_paid():
    monthly = trade(leg("2026-04-04", "2026-06-04", "1M", currency="USD", known_amount=D(100)))
    data = market("USD", rate=0)
    mark = one(monthly, data, "2026-04-30", None).mark
    # 1 May has no run. So a change is settled on the 4th, when the old holder gets that coupon.
    assert mark.settled == 200
    assert last_prices([monthly], [mark], data, day("2026-05-04")) == [100]
    assert handover_prices([monthly], data, day("2026-04-29"), day("2026-04-30")) == [200]
