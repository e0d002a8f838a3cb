from decimal import Decimal
from math import exp
from random import Random

import pytest

from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import number
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.flows import accruals, cash_flows
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk import MarginSettings, exposure, value_book
from closeout_core.swaps.samples import sample_market
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Compounding, Exchanges, Fee, Step, StubRate
from tests.closeout_core.swaps.cast import (
    ESTR,
    EURIBOR_3M,
    EURIBOR_6M,
    TARGET,
    TODAY,
    day,
    flat,
    history,
    leg,
    trade,
)
from tests.closeout_core.swaps.risk.books import PRODUCTS, random_book

BRIEF = MarginSettings(look_back=20)


def payment(on, amount=10**7, **more):
    return trade(leg("2020-01-01", on, "1T", known_amount=Decimal(amount), **more))


def value(swap, market, as_of=TODAY):
    return value_book([swap], market, as_of).values[0]


@pytest.mark.parametrize(
    ("on", "exponent"),
    [
        ("2026-06-16", 0.02 * 92 / 365),
        ("2027-03-16", 0.02),
        ("2028-03-16", 0.02 + (0.04 * 1096 / 365 - 0.02) * 366 / 731),
        ("2031-03-16", 0.02 + (0.04 * 1096 / 365 - 0.02) * 1461 / 731),  # the last forward runs on
    ],
)
def test_discount_factors_are_log_linear(on, exponent):
    market = Market(curves={"EUR-ESTR": history("3Y 1Y", [[4, 2]])})
    assert float(value(payment(on), market)) == round(1e7 * exp(-exponent), 2)


def test_only_payments_after_the_as_of_date_count():
    assert value(payment("2026-03-17"), Market(curves={"EUR-ESTR": flat(0)})) == 10**7
    risk = value_book([payment("2026-03-16")], Market(), TODAY).currencies["EUR"]
    assert (risk.mid_market_value, risk.dv01, risk.initial_margin) == (0, 0, 0)


def unusual_trades():
    """The terms that QuantLib has no instrument for."""
    term, start = ("2025-02-17", "2031-02-17"), ("2026-05-04", "2029-09-20")
    shrinking = (Step(day("2027-05-17"), Decimal(3 * 10**6)),)
    for method in Compounding:
        for floating in (EURIBOR_3M, ESTR, None):
            for rate, steps in (("0", ()), ("0.004", ()), ("0", shrinking)):
                more = {"compounding": method, "notional_steps": steps, "moved": TARGET}
                for paid, count in (("12M", "ACT/360"), ("1T", "ACT/360"), ("1T", "30/360")):
                    yield trade(
                        leg(*term, "3M", rate, floating, paid=paid, day_count=count, **more)
                    )
    stubs = StubRate(tenors=(tenor("3M"), tenor("6M"))), StubRate(amount=Decimal(5000))
    for stub in stubs:
        yield trade(leg(*start, "6M", "0", EURIBOR_6M, initial_stub=stub, pay=True))
        rolled = {"paid": "1T", "compounding": Compounding.FLAT}
        yield trade(leg(*start, "6M", "0", EURIBOR_6M, initial_stub=stub, **rolled))
    for more in ({"day_count": "30/360"}, {"initial_stub": stubs[0]}, {"rate": "0.01"}, {}):
        shared = {"every": "1T", "pay_in_advance": True, "fra_discounting": True}
        yield trade(
            leg("2026-05-04", "2026-09-21", rate="0.03", pay=True, **shared),
            leg("2026-05-04", "2026-09-21", floating=EURIBOR_6M, **shared, **more),
        )
    yield trade(leg(*term, "3M", "0", EURIBOR_3M._replace(reset_in_arrears=True)))
    yield trade(leg(*term, "3M", "0", EURIBOR_3M._replace(multiplier=Decimal(-2))))
    yield trade(leg(*term, notional_steps=shrinking, exchanges=Exchanges(True, True, True)))


def test_a_value_is_the_sum_of_the_listed_cash_flows_discounted():
    market, book = sample_market(TODAY, 4, ["EUR"]), list(unusual_trades())
    factors = Curves(market, TODAY).today("EUR-ESTR").factors
    values = value_book(book, market, TODAY, BRIEF).values
    for found, flows in zip(values, cash_flows(book, market, TODAY), strict=True):
        due = [(row.payment_date, row.amount) for own in flows.legs for row in own.periods]
        due += [(each.day, each.amount) for own in flows.legs for each in own.exchanges]
        listed = sum(float(amount) * factors[number(on)] for on, amount in due if on > TODAY)
        assert float(found) == pytest.approx(listed, abs=0.06), flows.trade


def test_netted_scenarios_equal_valuing_each_trade_on_moved_curves(monkeypatch):
    monkeypatch.setattr(accruals, "BATCH", 17)
    monkeypatch.setattr(exposure, "NET_AFTER", 100)
    market, book = sample_market(TODAY, 4, ["EUR"]), list(unusual_trades())
    risk = value_book(book, market, TODAY, MarginSettings(look_back=1)).currencies["EUR"]
    for curve in market.curves.values():
        curve.rates[-1] += curve.rates[-1] - curve.rates[-6]
    moved = value_book(book, market, TODAY, BRIEF).currencies["EUR"]
    assert abs(risk.margin.look_back.loss - (risk.mid_market_value - moved.mid_market_value)) < 0.5


def test_a_book_and_its_opposite_are_flat():
    market = sample_market(TODAY, 4, ["EUR", "USD", "GBP", "CHF", "JPY"])
    book = [swap for each in PRODUCTS for swap in random_book(Random(8), TODAY, each, 15)]
    found = value_book([*book, *(swap.opposite() for swap in book)], market, TODAY, BRIEF)
    assert found.values[: len(book)] == [-each for each in found.values[len(book) :]]
    assert any(found.values)
    for risk in found.currencies.values():
        assert (risk.mid_market_value, risk.dv01, risk.initial_margin) == (0, 0, 0)


def test_all_that_is_missing_is_named_with_the_trades_that_need_it():
    term = "2026-01-15", "2028-01-15"
    book = [
        trade(leg(*term), name="fixed"),
        trade(leg(*term, "6M", floating=EURIBOR_6M), name="six"),
        trade(leg(*term, floating=ESTR), name="overnight"),
        trade(leg(*term, currency="USD"), name="dollar"),
        trade(leg(*term, currency="CAD"), name="loonie"),
        trade(leg(*term), name="fee", fees=(Fee(TODAY, Decimal(1), "USD"),)),
        trade(leg(*term), leg(*term, currency="USD"), name="cross"),
    ]
    with pytest.raises(PricingFaults) as refusal:
        value_book(book, Market(curves={"EUR-ESTR": flat(2)}), TODAY)
    assert set(str(refusal.value).splitlines()) == {
        "the EUR-EURIBOR-6M fixing for 2026-01-13 is missing: trade six",
        "the curve EUR-EURIBOR-6M is missing: trade six",
        "the EUR-ESTR fixing for 2026-01-15 is missing: trade overnight",
        "the curve USD-SOFR is missing: trade dollar",
        "no discount curve is defined for CAD: trade loonie",
        "a trade in both EUR and USD cannot be valued: trades cross, fee",
    }


def test_a_stale_curve_is_refused_except_over_a_holiday():
    market = Market(curves={"EUR-ESTR": flat(0, day("2026-04-02"))})
    easter = value_book([payment("2027-01-01")], market, day("2026-04-06"))
    assert easter.values == [10**7]
    assert "2026-04-06 is a holiday for EUR-ESTR; 2026-04-02 stands in" in easter.notes
    with pytest.raises(PricingFaults, match="EUR-ESTR has no row for 2026-04-07"):
        value(payment("2027-01-01"), market, day("2026-04-07"))


def test_absurd_rates_are_refused():
    with pytest.raises(PricingFaults, match="beyond all bounds"):
        value(payment("2076-01-01"), Market(curves={"EUR-ESTR": flat(-99)}))
    soaring = trade(leg("2027-01-04", "2087-01-04", "1T", floating=ESTR))
    (flows,) = cash_flows([soaring], Market(curves={"EUR-ESTR": flat(99)}), TODAY)
    assert flows.as_json()["legs"][0]["periods"][0]["amount"] is None


def test_progress_rises_to_one():
    shares, market = [], Market(curves={"EUR-ESTR": flat(2)})
    value_book([payment("2027-01-01")], market, TODAY, progress=lambda s, _: shares.append(s))
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1
