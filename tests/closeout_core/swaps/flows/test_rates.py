import csv
from datetime import datetime
from decimal import Decimal
from math import exp

import numpy as np
import pytest

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import numbers
from closeout_core.swaps.indices import find_index
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files import read_market
from closeout_core.swaps.rates.fixings import Fixings, round_rates
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Floating, Rounding, StubRate
from tests.closeout_core.swaps.cast import (
    ESTR,
    EURIBOR_6M,
    SOFR,
    TARGET,
    TODAY,
    column,
    day,
    flat,
    flows,
    leg,
    periods,
    series,
    trade,
)
from tests.shared import SHARED, needs_shared

# The rates, the index, and where the index's file has its date and its figure.
OFFICIAL = {
    "EUR-ESTR": (
        "Euro_short-term_rate",
        "Compounded_euro-short_term_rates_and_index",
        "%Y-%m-%d",
        2,
    ),
    "USD-SOFR": ("SOFR", "SOFR_Compounded_Index", "%m/%d/%Y", 16),
    "GBP-SONIA": ("SONIA", "SONIA_Compounded_Index", "%d %b %y", 1),
}


def official(name):
    rates, index, written, place = OFFICIAL[name]
    folder = SHARED / "data/fixings"
    market = read_market([(f"fixings/{name}.csv", (folder / f"{rates}.csv").read_bytes())]).market
    with (folder / f"{index}.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    levels = {datetime.strptime(f"{r[0]}Z", f"{written}%z").date(): float(r[place]) for r in rows}
    return market, dict(sorted(levels.items()))


@needs_shared
@pytest.mark.parametrize("name", OFFICIAL)
def test_compounding_reproduces_the_official_index(name):
    market, levels = official(name)
    first, *later = levels
    overnight = Fixings(market, later[-1], Calendars()).overnight(find_index(name))
    interest, gaps = overnight.interest(numbers([first] * len(later)), numbers(later))
    errors = np.abs(1 + interest - np.array([levels[each] / levels[first] for each in later]))
    wrong = {str(each) for each, error in zip(later, errors, strict=True) if not error < 1.2e-8}
    assert wrong <= {"2023-02-14"} and errors.max() < 1e-6  # the Bank's own figure is off that day
    assert not gaps.any() and len(later) > 1500


@needs_shared
@pytest.mark.parametrize("name", OFFICIAL)
def test_a_coupon_is_the_index_ratio_rounded_as_the_matrix_says(name):
    market, levels = official(name)
    index, start, end = find_index(name), "2023-03-15", "2024-03-15"
    (row,) = periods(leg(start, end, floating=Floating(index.option)), market)
    rate = (levels[day(end)] / levels[day(start)] - 1) * index.basis / 366
    assert float(row.rate) == round(rate, 7 if name == "USD-SOFR" else 6)


def test_thursdays_sofr_runs_over_good_friday():
    market = Market(fixings={"USD-SOFR": series({"2023-04-06": 4.81, "2023-04-10": 4.81})})
    (row,) = periods(leg("2023-04-06", "2023-04-11", "1T", floating=SOFR, currency="USD"), market)
    # ((1 + 4.81 % × 4/360) × (1 + 4.81 %/360) - 1) × 360/5 = 4.8105141 %
    assert str(row.rate_percent) == "4.81051"


def test_a_period_that_starts_on_a_holiday_takes_the_rate_before():
    market = Market(fixings={"EUR-ESTR": series({"2026-03-06": 3.6, "2026-03-09": 7.2})})
    (row,) = periods(leg("2026-03-08", "2026-03-10", "1T", floating=ESTR), market)
    assert str(row.rate_percent) == "5.4004"  # (1.0001 × 1.0002 - 1) × 180 = 5.40036 %


def test_a_running_overnight_period_joins_fixings_and_curve():
    known = series({"2026-03-13": 3.6, "2026-03-16": 99})  # the as-of date's own is not out yet
    market = Market(curves={"EUR-ESTR": flat(2)}, fixings={"EUR-ESTR": known})
    (row,) = periods(leg("2026-03-13", "2026-06-15", "1T", floating=ESTR), market)
    assert float(row.amount) == round(1e7 * (1.0003 * exp(0.02 * 91 / 365) - 1), 2)
    assert row.projected


def test_a_gap_in_overnight_fixings_is_named_and_never_bridged():
    market = Market(fixings={"EUR-ESTR": series({"2026-03-02": 2, "2026-03-04": 2})})
    found = flows(trade(leg("2026-03-02", "2026-03-05", "1T", floating=ESTR)), market)
    assert found.legs[0].periods[0].amount is None
    assert found.notes == ["the EUR-ESTR fixing for 2026-03-03 is missing"]


@pytest.mark.parametrize(
    ("fixings", "rate"),
    [({}, (exp(0.02 * 184 / 365) - 1) * 360 / 184), ({str(TODAY): 2.5}, 0.025)],
)
def test_a_term_rate_of_the_as_of_date_is_used_if_it_is_there(fixings, rate):
    known = series({**fixings, "2026-09-16": 9})
    market = Market(curves={"EUR-EURIBOR-6M": flat(2)}, fixings={"EUR-EURIBOR-6M": known})
    first, second = periods(leg("2026-03-18", "2027-03-18", "6M", floating=EURIBOR_6M), market)
    assert float(first.rate) == pytest.approx(rate, abs=1e-14)
    assert second.projected  # a fixing dated after the as-of date is not looked at


def stub_rate(stub, three="2.101", **more):
    rates = {"EUR-EURIBOR-1M": 1.9, "EUR-EURIBOR-3M": float(three), "EUR-EURIBOR-6M": 2.4}
    market = Market(fixings={name: series({"2026-01-13": rate}) for name, rate in rates.items()})
    terms = {"floating": EURIBOR_6M, "moved": TARGET, "initial_stub": stub, **more}
    return str(periods(leg("2026-01-15", "2026-09-16", "6M", **terms), market)[0].rate_percent)


def test_a_stub_is_interpolated_by_days_and_rounded_like_its_rates():
    between = StubRate(tenors=(tenor("1M"), tenor("3M")))
    # The stub has 60 days, 1M has 32 as it ends on a Sunday, and 3M has 90.
    assert stub_rate(between) == "1.997"  # 1.9 + 0.201 × 28/58 = 1.99703
    assert stub_rate(between, three="2.10125") == "1.99716"  # 1.9971552


def test_a_stub_takes_a_single_tenor_an_agreed_rate_or_the_legs_own():
    assert stub_rate(StubRate(tenors=(tenor("3M"),))) == "2.101"
    assert stub_rate(StubRate(rate=Decimal("0.015"))) == "1.5"
    assert stub_rate(None, initial_rate=Decimal("0.017"), rate="0.001") == "1.8"
    assert stub_rate(None) == "2.4"


def test_a_trades_own_multiplier_and_rounding_apply():
    floating = EURIBOR_6M._replace(multiplier=Decimal("0.333"), rounding=Rounding(4, "Down"))
    assert stub_rate(None, floating=floating) == "0.79"  # 0.7992


def test_percentages_round_half_away_from_zero():
    rates = round_rates(np.array([0.09876541, 0.09876545, -0.09876541, -0.09876545]), 7)
    assert rates.tolist() == [0.0987654, 0.0987655, -0.0987654, -0.0987655]


def test_an_unknown_index_has_dates_but_no_amounts():
    found = flows(
        trade(leg("2026-01-15", "2027-01-15", floating=Floating("EUR-PIBOR", tenor("1Y"))))
    )
    assert column(found.legs[0].periods, "amount") == [None]
    assert found.notes == ["the index EUR-PIBOR is not known"]


def test_a_reset_date_is_never_adjusted_onto_its_payment_date():
    arrears = EURIBOR_6M._replace(fixing_offset=0, reset_in_arrears=True, reset_adjustment=TARGET)
    own = leg("2025-09-14", "2026-03-14", "6M", floating=arrears, payment_adjustment=TARGET)
    (row,) = periods(own)  # It ends on a Saturday.
    assert (row.fixing_date, row.payment_date) == (day("2026-03-13"), day("2026-03-16"))
