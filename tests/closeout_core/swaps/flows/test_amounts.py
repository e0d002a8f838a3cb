import csv
from decimal import Decimal

import pytest

from closeout_core.swaps.market import Market
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Compounding, Exchanges, Fee, Product, Step, StubRate
from tests.closeout_core.swaps.cast import (
    EURIBOR_3M,
    EURIBOR_6M,
    TARGET,
    column,
    day,
    flows,
    leg,
    periods,
    series,
    trade,
)
from tests.shared import SHARED, needs_shared

MONTHLY = EURIBOR_3M._replace(tenor=tenor("1M"), fixing_offset=0)
YEAR = "2025-01-15", "2026-01-15"


def compounded(method, rates, spread, **more):
    days = ("2025-04-15", "2025-05-15", "2025-06-13")
    market = Market(fixings={"EUR-EURIBOR-1M": series(dict(zip(days, rates, strict=False)))})
    terms = {"paid": "3M", "day_count": "30/360", "compounding": Compounding(method), **more}
    return periods(leg("2025-04-15", "2025-07-15", "1M", spread, MONTHLY, **terms), market)


@needs_shared
def test_isda_examples_of_compounding():
    with (SHARED / "data/expected/isda_compounding_memo.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        rates = [100 * float(row[f"rate{n}"]) for n in (1, 2, 3)]
        found = compounded(row["method"], rates, row["spread"], notional=Decimal(row["notional"]))
        assert sum(period.amount for period in found) == Decimal(row["amount"])
    assert len(rows) == 3


@pytest.mark.parametrize(
    ("method", "amounts"),
    [
        # Each month is 1 % of rate and 0.1 % of spread on 10 million.
        ("None", [110_000, 110_000, 110_000]),
        ("Straight", [110_000, 111_210, Decimal("112433.31")]),  # 10,221,210 × 1.1 %
        ("Flat", [110_000, 111_100, 112_211]),  # 110,000 + 221,100 × 1 %
        ("SpreadExclusive", [110_000, 111_000, 112_010]),  # 110,000 + 201,000 × 1 %
    ],
)
def test_what_earns_interest_under_each_method(method, amounts):
    assert [row.amount for row in compounded(method, [12] * 3, "0.012")] == amounts


def test_a_missing_fixing_blanks_the_rest_of_its_compounded_payment():
    rows = compounded("Flat", [12], "0")
    assert column(rows, "amount") == ["100000.00", None, None]


@pytest.mark.parametrize(
    ("currency", "notional", "pay", "amount"),
    [
        ("EUR", "100.5", False, "1.01"),  # 1.005, which a float would round down
        ("EUR", "100.5", True, "-1.01"),
        ("EUR", "100.4", False, "1.00"),
        ("HUF", "250", False, "3"),
        ("JPY", "299", False, "2"),
        ("JPY", "299", True, "-2"),
    ],
)
def test_amounts_are_rounded_by_currency(currency, notional, pay, amount):
    terms = {"currency": currency, "notional": Decimal(notional), "pay": pay, "day_count": "1/1"}
    assert column(periods(leg(*YEAR, rate="0.01", **terms)), "amount") == [amount]


def test_the_payer_of_a_negative_rate_receives():
    market = Market(fixings={"EUR-EURIBOR-6M": series({"2021-01-13": -0.53})})
    (row,) = periods(leg("2021-01-15", "2021-07-15", "6M", "0.001", EURIBOR_6M, pay=True), market)
    # 10,000,000 × 0.43 % × 181 / 360
    assert (str(row.rate_percent), str(row.amount)) == ("-0.43", "21619.44")


def test_notional_and_rate_step_with_their_periods():
    sunday = day("2026-05-31")  # Modified Following starts its period on the Friday before
    steps = {
        "notional_steps": (Step(sunday, Decimal(5 * 10**6)),),
        "rate_steps": (Step(day("2027-05-31"), Decimal("0.03")),),
    }
    stepped = leg("2025-05-31", "2028-05-31", rate="0.02", moved=TARGET, day_count="1/1", **steps)
    assert column(periods(stepped), "amount") == ["200000.00", "100000.00", "150000.00"]


def test_a_stated_amount_is_paid_once():
    lump = leg("2025-01-15", "2027-01-15", paid="1T", known_amount=Decimal("1234.56"), pay=True)
    assert column(periods(lump), "amount") == ["0.00", "-1234.56"]


def test_a_fixed_stub_rate_replaces_the_fixed_rate():
    stub = StubRate(rate=Decimal("0.05"))
    rows = periods(leg("2024-11-15", "2026-01-15", rate="0.02", initial_stub=stub))
    assert column(rows, "rate_percent") == ["5", "2"]


def fra(**terms):
    shared = {"moved": TARGET, "pay_in_advance": True, "fra_discounting": True} | terms
    fixed = leg("2026-01-15", "2026-07-15", "1T", "0.02", pay=True, **shared)
    floating = leg("2026-01-15", "2026-07-15", "1T", "0", EURIBOR_6M, **shared)
    return trade(fixed, floating, product=Product.FRA)


def test_an_fra_pays_its_discounted_amount_at_the_start():
    market = Market(fixings={"EUR-EURIBOR-6M": series({"2026-01-13": 3})})
    rows = [own.periods[0] for own in flows(fra(), market).legs]
    # 10,000,000 × 1 % × 181/360 = 50,277.778, over 1 + 3 % × 181/360 = 1.01508333
    assert sum(row.amount for row in rows) == Decimal("49530.69")
    assert column(rows, "payment_date") == ["2026-01-15"] * 2
    in_arrears = flows(fra(pay_in_advance=False, fra_discounting=False), market)
    assert [str(own.periods[0].amount) for own in in_arrears.legs] == ["-100555.56", "150833.33"]


def test_both_legs_of_an_fra_wait_for_its_fixing():
    found = flows(fra())
    assert [own.periods[0].amount for own in found.legs] == [None, None]
    assert found.notes == ["the EUR-EURIBOR-6M fixing for 2026-01-13 is missing"]


def test_fees_and_exchanges_are_paid_on_business_days():
    steps = (Step(day("2026-01-17"), Decimal(4 * 10**6)),)
    terms = {"moved": TARGET, "notional_steps": steps, "exchanges": Exchanges(True, True, True)}
    fee = Fee(day("2026-05-01"), Decimal("-12.345"), "EUR", TARGET._replace(centres=()))
    found = flows(trade(leg("2025-01-17", "2027-01-17", pay=True, **terms), fees=(fee,)))
    assert found.fees == [(day("2026-05-04"), "EUR", Decimal("-12.35"))]
    exchanges = found.legs[0].exchanges
    assert column(exchanges, "day") == ["2025-01-17", "2026-01-19", "2027-01-18"]
    assert [each.amount for each in exchanges] == [10**7, -6 * 10**6, -4 * 10**6]
