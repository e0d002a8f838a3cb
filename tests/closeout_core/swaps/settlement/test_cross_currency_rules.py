"""Part 4 of the cross-currency rules: cash flows, settlement, eligibility, netting and files."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from lxml import etree

from closeout_core.swaps.changes import cash_flow_gaps, net, notional_of, split
from closeout_core.swaps.changes.sizes import scaled
from closeout_core.swaps.eligibility import check
from closeout_core.swaps.flows import faults
from closeout_core.swaps.market import History, Market, Series
from closeout_core.swaps.market_files import read_market, write_market
from closeout_core.swaps.readers import read_trade_files, read_trades
from closeout_core.swaps.samples import cross_currency_swap, sample_market
from closeout_core.swaps.settlement import settle
from closeout_core.swaps.storage import trade_from_json, trade_to_json
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import (
    UNADJUSTED,
    Adjustment,
    Convention,
    Fee,
    Floating,
    FxReset,
    Step,
    Unsupported,
)
from closeout_core.swaps.writers import trades_csv, trades_fpml
from tests.closeout_core.swaps.cast import EURIBOR_3M, TODAY, column, day, flows, series
from tests.closeout_core.swaps.changes.paying import applied, assert_pay_alike
from tests.closeout_core.swaps.files.round_trip import assert_reads_back
from tests.shared import SHARED, needs_shared

D = Decimal
MARKET = sample_market(TODAY, currencies=("EUR", "USD", "GBP"), cross_currency=True)


def swap(start="2026-01-14", term="6M", currency="EUR", usd=None, other=None, **terms):
    """We pay the interest on 10 million in `currency`. `terms` are for both legs."""
    made = cross_currency_swap("X", currency, day(start), tenor(term), D(10**7), D(0), True)
    legs = (
        leg._replace(terms=leg.terms._replace(**terms))._replace(**own or {})
        for leg, own in zip(made.legs, (other, usd), strict=True)
    )
    return made._replace(legs=tuple(legs))


def still(fx, euro_rate=0.0, sofr=0.0):
    """Every rate is 0, but for EUR's discount rate and the SOFR of 10 April."""
    dates = np.arange("2026-01-01", "2026-08-01", dtype="datetime64[D]")
    rates = {"EUR-ESTR": 0.0, "USD-SOFR": 0.0, "EUR-USD-BASIS": euro_rate}
    return Market(
        {n: History(dates, (tenor("1Y"),), np.full((len(dates), 1), r)) for n, r in rates.items()},
        fixings={
            "EUR-ESTR": Series(dates, np.zeros(len(dates))),
            "USD-SOFR": Series(dates, sofr * (dates == np.datetime64("2026-04-10"))),
        },
        fx={"USD": series(fx)},
    )


def test_the_dollar_notional_is_reset_and_the_difference_is_the_mtm_amount():
    market = still({"2026-01-12": 1.1, "2026-04-10": 1.25})  # two London days before each period
    euro, usd = flows(swap(usd={"rate": D("0.036")}), market, day("2026-07-20")).legs
    assert column(usd.periods, "notional") == ["11000000.00", "12500000.00"]
    # 4.2.4: 11,000,000 × 3.6 % × 90/360, and 12,500,000 × 3.6 % × 91/360
    assert column(usd.periods, "amount") == ["99000.00", "113750.00"]
    # 4.2.6: we are the Constant Currency Payer, and pay 12,500,000 - 11,000,000 with the interest.
    assert [(str(each.day), each.amount) for each in usd.exchanges] == [
        ("2026-01-14", -11_000_000),
        ("2026-04-16", -1_500_000),
        ("2026-07-14", 12_500_000),
    ]
    assert column(euro.exchanges, "amount") == ["10000000.00", "-10000000.00"]


def test_an_agreed_first_notional_stands_and_a_later_one_is_the_forward():
    market = still({"2026-03-16": 1.2}, euro_rate=3.65)
    rows = flows(swap(usd={"notional": D(11_111_111)}), market).legs[1].periods
    # 29 days off: 10,000,000 × 1.2 × exp(-0.0029)
    assert column(rows, "notional") == ["11111111.00", "11965250.41"]


def test_a_missing_exchange_rate_leaves_blanks_and_says_why():
    found = flows(swap(), still({"2026-01-09": 1.1, "2026-03-16": 1.2}))
    assert column(found.legs[1].periods, "amount") == [None, "0.00"]
    assert column(found.legs[1].exchanges, "amount") == [None, None, "12000000.00"]
    assert found.notes == ["the EUR/USD rate for 2026-01-12 is missing"]


def test_sterling_is_crossed_through_the_euro_and_a_target_holiday_takes_the_day_before():
    market = Market(fx={"USD": series({"2026-04-30": 1.2}), "GBP": series({"2026-04-30": 0.8})})
    # 4 May is London's holiday, so two days before 6 May is 1 May: 10,000,000 × 1.2 / 0.8
    found = flows(swap("2026-05-06", "3M", "GBP"), market, day("2026-05-06"))
    assert found.legs[1].periods[0].notional == 15_000_000


def test_settlement_is_in_dollars_with_discounted_correction_terms():
    one = swap(term="3M", payment_lag=0)
    fx = {"2026-01-12": 1.1, "2026-04-10": 1.2, "2026-04-13": 1.25, "2026-04-14": 1.3}
    market = still(fx, euro_rate=3.65)
    eve, last = (settle([one], market, day(f"2026-04-{n}")).rows[0] for n in (13, 14))
    # Friday: 11,000,000 - 10,000,000 × exp(-0.0004) × 1.2 = -995,200.96
    # Monday: 11,000,000 - 10,000,000 × exp(-0.0001) × 1.25 = -1,498,750.06, and all is due next.
    assert (eve.previous.value, eve.mark.value) == (D("-995200.96"), D("-1498750.06"))
    assert eve.corrections() == (0, D("-1498750.06"), 0)
    assert (eve.currency, eve.variation) == ("USD", D("995200.96"))
    # Monday's rate converts what is added again, so Tuesday's does not count.
    assert (last.variation, last.cash()) == (0, {"USD": 11_000_000, "EUR": -10_000_000})


def test_a_fee_due_on_a_holiday_of_the_pair_is_payable_when_all_its_centres_are_open():
    fx = {"2026-01-12": 1.1, "2026-01-16": 1.1, "2026-01-20": 1.1}
    one = swap()._replace(fees=(Fee(day("2026-01-19"), D(5), "EUR"),))  # New York is closed.
    (due,) = settle([one], still(fx), day("2026-01-20")).rows[0].payments
    assert due.payable_on == day("2026-01-20")


def test_price_alignment_is_that_of_dollars():
    fx = {"2026-01-12": 1.1, "2026-04-10": 1.2, "2026-04-13": 1.2}
    (row,) = settle([swap(term="3M")], still(fx, sofr=3.6), day("2026-04-13")).rows
    assert row.price_alignment == 100  # -(11,000,000 - 12,000,000) × 3.6 % × 1/360


def test_over_its_whole_life_variation_settlement_sums_to_zero():
    monthly = {"frequency": tenor("1M"), "payment_frequency": tenor("1M")}
    fee = Fee(day("2026-01-20"), D(5000), "GBP")
    book = [swap("2026-01-06", "2M", ccy, **monthly) for ccy in ("EUR", "GBP")]
    book[1] = book[1]._replace(fees=(fee,))
    marks, rows = [None, None], []
    for offset in range(71):
        rows += (today := settle(book, MARKET, day("2026-01-02") + timedelta(offset), marks).rows)
        marks = [row.mark for row in today]
    for one, own in zip(book, (rows[::2], rows[1::2]), strict=True):
        assert sum(row.variation for row in own) == 0 and own[-1].finished
        exchanged = [due for row in own for due in row.payments if due.kind == "notional"]
        listed = [each for leg in flows(one, MARKET).legs for each in leg.exchanges]
        assert sorted(due[:3] for due in exchanged) == sorted(listed) and len(listed) == 5


def test_netting_and_splitting_leave_the_cash_flows():
    one = swap(term="5Y")
    book = [one, scaled(one, Fraction(-1, 4)), swap(term="5Y", usd={"notional": D(10**7)})]
    (change,) = net(book, TODAY)
    assert (change.cancelled, notional_of(change.created[0])) == ((0, 1), 7_500_000)
    for after in (applied(book, [change]), [*book[:2], *split(book[2], [D(10**6), D(9 * 10**6)])]):
        assert not cash_flow_gaps(book, after, TODAY)
        assert_pay_alike(book, after, MARKET, roundings=3)
    assert cash_flow_gaps(book[:1], book[2:], TODAY)


LIBOR = {"floating": Floating("USD-LIBOR-BBA", tenor("3M"))}
TARGET_ONLY = Adjustment(Convention.FOLLOWING, ("EUTA",))


@pytest.mark.parametrize(
    ("one", "paragraphs"),
    [
        (swap(), ""),
        (swap(currency="GBP"), ""),
        (swap(other={"floating": EURIBOR_3M}, effective_adjustment=UNADJUSTED), ""),
        (swap(other={"floating": None}), "3"),
        (swap()._replace(fees=(Fee(TODAY, D(1), "CHF"),)), "3"),
        (swap(other={"exchanges": None}), "3a"),
        (swap(term="52Y"), "4"),
        (swap("2025-12-16", "3M"), "5"),
        (swap(usd=LIBOR), "7a"),
        (swap(other={"floating": EURIBOR_3M._replace(fixing_offset=-11)}), "7d"),
        (swap(payment_lag=3), "7e"),
        (swap(other={"rate_steps": (Step(day("2026-04-14"), D("0.001")),)}), "8"),
        (swap(other={"termination": day("2026-10-14")}), "9"),
        (swap(currency="GBP", day_count="ACT/360"), "11"),
        (swap(payment_adjustment=TARGET_ONLY), "12"),
        (swap(termination_adjustment=UNADJUSTED), "13"),
        (swap()._replace(unsupported=(Unsupported("capRateSchedule", "a cap"),)), "14"),
        (swap(usd={"fx_reset": None, "notional": D(10**7)}), "17"),
    ],
)
def test_a_swap_breaks_just_these_paragraphs(one, paragraphs):
    (reasons,) = check([one], TODAY)
    assert {each.clause for each in reasons} == {f"4.1.5.1({n})" for n in paragraphs.split()}


def test_the_eligible_indices_depend_on_the_day():
    book = [swap(usd=LIBOR, other={"floating": EURIBOR_3M}), swap()]
    for when, eligible in (("2021-12-31", [1, 0]), ("2023-06-30", [1, 1]), ("2023-07-03", [0, 1])):
        assert [not reasons for reasons in check(book, day(when))] == eligible
    assert "4.1.5.1(2)" in [each.clause for each in check([swap(currency="CHF")], TODAY)[0]]


def test_a_reset_notional_needs_a_constant_one_to_follow():
    alone, both = swap()._replace(legs=swap().legs[1:]), swap(other={"fx_reset": FxReset()})
    ((message, trades),) = faults([alone, both])
    assert "needs one other leg" in message and len(trades) == 2


def test_they_are_stored_and_written_for_bidders_without_loss():
    book = [swap(), swap(currency="GBP", usd={"notional": D("13000000.01")}).opposite()]
    book[1] = book[1]._replace(id="Y")
    assert [trade_from_json(trade_to_json(one)) for one in book] == book
    assert_reads_back(book, MARKET, TODAY)
    for data in (trades_csv(book), trades_fpml(book)):
        again = read_trades([("unit", data)]).trades
        assert [one.currency for one in again] == ["USD", "USD"] and check(again, TODAY) == [(), ()]
    basis = {name: own for name, own in MARKET.curves.items() if "BASIS" in name}
    files = write_market(replace(Market(), curves=basis))
    assert read_market(files.items()).market.curves.keys() == basis.keys()


def test_the_rules_decide_when_the_exchange_rate_is_fixed():
    written = trades_fpml([swap(usd={"fx_reset": FxReset(-1, ("USNY",))})])
    found = read_trades([("x.xml", written)])
    assert found.trades[0].legs[1].fx_reset == FxReset() and "under 4.2.8" in found.notes[0]


@needs_shared
def test_isdas_example_of_a_reset_notional_fixes_on_the_days_that_it_states():
    path = SHARED / "data/fpml/official-5-13/ird-ex26-fxnotional-swap-with-cfs.xml"
    stated = [each.text for each in etree.parse(path).iter("{*}adjustedFxSpotFixingDate")]
    # The file ignores holidays, such as Tokyo's on its first fixing day. These two are clear.
    yen = {when: 100 + n for n, when in enumerate(stated[1:3])}
    market = Market(fx={"JPY": series(yen), "USD": series(dict.fromkeys(yen, 1))})
    (one,) = read_trade_files([path]).trades
    rows = flows(one, market).legs[1].periods
    assert [round(10**9 / row.notional) for row in rows[1:3]] == list(yen.values())


@needs_shared
@pytest.mark.parametrize("number", ["06", "25", "26", "53"])
def test_the_public_files_are_read_with_their_exchanges_and_refused_for_their_pair(number):
    (path,) = (SHARED / "data/fpml/official-5-13").glob(f"ird-ex{number}-*")
    (one,) = read_trade_files([path]).trades
    assert (one.currency, set(one.currencies)) == ("USD", {"JPY", "USD"})
    for leg in flows(one).legs:
        assert leg.periods and leg.exchanges[0].day == leg.periods[0].start
    assert "4.1.5.1(2)" in [each.clause for each in check([one], one.legs[0].effective)[0]]
