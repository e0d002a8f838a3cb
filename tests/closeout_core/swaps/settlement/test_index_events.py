from dataclasses import replace
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from math import exp

import pytest

from closeout_core.swaps import events
from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.market import Market
from closeout_core.swaps.market_files import read_market, write_market
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.settlement import evaluation_prices, settle
from closeout_core.swaps.storage import market_from_json, market_to_json
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Compounding, Floating, Product, StubRate
from tests.closeout_core.swaps.cast import (
    ESTR,
    EURIBOR_3M,
    EURIBOR_6M,
    TARGET,
    TODAY,
    column,
    day,
    flat,
    history,
    leg,
    periods,
    series,
    trade,
)

D, M3 = Decimal, "EUR-EURIBOR-3M"
QUARTERS = leg("2026-01-14", "2026-07-14", "3M", "0", EURIBOR_3M, moved=TARGET)
MARKET = Market(
    curves={"EUR-ESTR": history("1Y", [[0], [0]]), M3: history("1Y", [[0], [0]])},
    fixings={M3: series({"2026-01-12": 2}), "EUR-ESTR": series({"2026-03-13": 0})},
)


def test_a_corrected_level_changes_the_days_settlement():
    book = [trade(QUARTERS._replace(termination=day("2026-04-14")))]
    last = [row.previous for row in settle(book, MARKET, TODAY).rows]
    paid = settle(book, MARKET, TODAY, last)
    due = settle(book, events.corrected(MARKET, M3, day("2026-01-12"), D("1.9")), TODAY, last)
    assert due.rows[0].variation - paid.rows[0].variation == -2500  # 10m × -0.1 % × 90/360
    with pytest.raises(ValueError, match="no EUR-EURIBOR-3M fixing for 2026-01-13"):
        events.corrected(MARKET, M3, day("2026-01-13"), D(2))


@pytest.mark.parametrize(("hours", "until"), [(0, (11, 0)), (4, (14, 0)), (24, (19, 30))])
def test_a_correction_counts_for_an_hour_or_the_stated_period_but_not_after_half_past_eight(
    hours, until
):
    shown = datetime(2026, 3, 16, 10, tzinfo=UTC)
    deadline = events.correction_deadline(shown, TODAY, timedelta(hours=hours))
    assert deadline == datetime(2026, 3, 16, *until, tzinfo=UTC)


def test_a_level_that_is_not_published_is_the_recommended_one_or_else_the_last():
    assert events.not_published(MARKET, M3, TODAY).fixings[M3].values.tolist() == [2, 2]
    assert events.not_published(MARKET, M3, TODAY, D("2.1")).fixings[M3].latest(TODAY) == 2.1
    for name, when, rate, message in (
        ("EUR-ESTR", TODAY, D(2), "its last level applies"),
        (M3, day("2026-01-12"), None, "was published"),
        (M3, day("2026-03-15"), None, "is a holiday"),
        (M3, day("2026-01-09"), None, "no EUR-EURIBOR-3M fixing before"),
        ("EUR-EURIBOR", TODAY, None, "is not an index"),
    ):
        with pytest.raises(ValueError, match=message):
            events.not_published(MARKET, name, when, rate)


def test_after_a_cessation_a_term_rate_is_its_compounded_successor_plus_the_spread():
    week = leg("2026-03-04", "2026-03-11", "1T", "0", EURIBOR_3M)
    estr = series({f"2026-03-0{n}": 3.6 for n in range(2, 7)})
    market = events.ceased(
        Market(fixings={"EUR-ESTR": estr}), M3, day("2026-03-02"), "EUR-ESTR", D("0.1")
    )
    # Observed from 2 to 9 March: (1.0001^4 × 1.0003 - 1) × 360/7 = 3.6009 %, plus 0.1 %.
    (row,) = periods(week, market)
    assert (row.rate_percent, row.amount) == (D("3.7009"), D("7196.19"))


def test_rates_fixed_before_the_cessation_stand_and_later_ones_need_no_curve_of_their_own():
    market = replace(MARKET, curves={"EUR-ESTR": flat(0)})
    market = events.ceased(market, M3, TODAY, "EUR-ESTR", D("0.36"))
    # 10,000,000 × 2 % × 90/360, and × 0.36 % × 91/360
    assert column(periods(QUARTERS, market), "amount") == ["50000.00", "9100.00"]
    assert evaluation_prices([trade(QUARTERS)], market, TODAY) == [59100]


def test_with_no_successor_the_last_level_gives_the_cash_settlement():
    market = events.ceased(MARKET, M3, TODAY, None)
    book = [trade(leg("2026-01-14", "2026-07-14")), trade(QUARTERS)]
    assert events.affected(book, M3) == [1]
    # 10,000,000 × 2 % × 181/360
    assert evaluation_prices(book[1:], market, TODAY) == [D("100555.56")]


def test_an_overnight_rate_is_succeeded_day_by_day():
    eonia = leg("2026-03-12", "2026-03-18", "1T", "0", Floating("EUR-EONIA-OIS-COMPOUND"))
    market = replace(MARKET, fixings={**MARKET.fixings, "EUR-EONIA": series({"2026-03-12": 3.6})})
    market = events.ceased(market, "EUR-EONIA", day("2026-03-13"), "EUR-ESTR", D("0.36"))
    # Thursday at 3.6 %, then ESTR of 0 plus 0.36 %: 1.0001 × 1.00003 × 1.00001² - 1
    assert column(periods(eonia, market), "amount") == ["1500.06"]


def test_an_fra_on_a_compounded_successor_is_paid_at_its_end_undiscounted():
    terms = {"pay_in_advance": True, "fra_discounting": True, "moved": TARGET}
    span = "2026-04-14", "2026-07-14", "1T"
    legs = leg(*span, "0.01", pay=True, **terms), leg(*span, "0", EURIBOR_3M, **terms)
    book = [trade(*legs, product=Product.FRA)]
    assert not events.deferred_fras(book, events.ceased(MARKET, M3, day("2026-04-13"), "EUR-ESTR"))
    market = events.ceased(MARKET, M3, TODAY, "EUR-ESTR", D("1.36"))
    (flows,) = cash_flows([events.deferred_fras(book, market)[0]], market, TODAY)
    rows = [own.periods[0] for own in flows.legs]
    assert set(column(rows, "payment_date")) == {"2026-07-14"}
    assert sum(row.amount for row in rows) == 9100  # 10,000,000 × (1.36 % - 1 %) × 91/360


def test_a_conversion_keeps_the_rate_that_is_fixed_and_compensates_the_rest():
    ((place, swap, paid),) = events.convert(
        [trade(QUARTERS)], MARKET, TODAY, M3, "EUR-ESTR", D("0.36")
    )
    assert [(own.floating, str(own.effective), own.rate) for own in swap.legs] == [
        (EURIBOR_3M, "2026-01-14", 0),
        (ESTR, "2026-04-14", D("0.0036")),
    ]
    assert (place, paid) == (0, -9100)  # it gains 10,000,000 × 0.36 % × 91/360


def test_converting_a_book_keeps_every_period_and_notional():
    market = sample_market(TODAY, currencies=("EUR",))
    book = sample_book(market, TODAY, 250)
    changes = events.convert(book, market, TODAY, "EUR-EURIBOR-6M", "EUR-ESTR", D("0.15"))

    def to_come(trades):
        return [
            sorted(
                (own.pay, row.start, row.end, row.notional)
                for own in flows.legs
                for row in own.periods
                if row.end > TODAY
            )
            for flows in cash_flows(trades, market, TODAY)
        ]

    assert len(changes) > 50
    assert to_come([c.trade for c in changes]) == to_come([book[c.place] for c in changes])


def test_a_discounting_switch_is_compensated_and_moves_price_alignment():
    curves = {"USD-SOFR": history("1Y", [[3.65]] * 2), "USD-FEDFUNDS": flat(7.3)}
    before = Market(curves=curves, fixings={"USD-FEDFUNDS": series({"2026-03-13": 3.6})})
    after = events.switched(before, "USD", TODAY, "USD-FEDFUNDS")
    book = [trade(leg("2026-01-05", "2026-06-24", "1T", currency="USD", known_amount=D(10**6)))]
    # 100 days off: 1,000,000 × (exp(-0.01) - exp(-0.02)) = 990,049.83 - 980,198.67
    assert events.switch_compensation(book, before, after, TODAY) == [D("9851.16")]
    (row,) = settle(book, after, TODAY).rows
    friday = D(f"{1e6 * exp(-0.0103):.2f}")
    assert row.variation + D("9851.16") == D("990049.83") - friday
    assert row.price_alignment == D("-98.98")  # -989,752.86 × 3.6 % / 360


def test_cessations_and_switches_are_stored_and_written_with_the_market():
    market = events.ceased(Market(), M3, TODAY, "EUR-ESTR", D("0.0959"))
    market = events.ceased(market, "EUR-EURIBOR-1Y", TODAY, None)
    market = events.switched(market, "USD", TODAY, "USD-EFFR")
    read = read_market(write_market(market).items())
    for again in (market_from_json(market_to_json(market)), read.market):
        assert (again.cessations, again.switches) == (market.cessations, market.switches)


def test_a_list_of_cessations_names_each_fault():
    rows = "EUR-ESTR,2026-03-16,USD-SOFR,\nFOO,2026-03-16,,\nEUR-EURIBOR-3M,2026-03-16,,0.1\n"
    found = read_market([("cessations.csv", f"index,date,successor,spread\n{rows}".encode())])
    assert [(fault.row, fault.message[:22]) for fault in found.faults] == [
        (2, "USD-SOFR is not in EUR"),
        (3, "'FOO' is not an index "),
        (4, "a spread needs a succe"),
    ]


def tenors(**levels):
    fixings = {f"EUR-EURIBOR-{t[1:]}M": series({"2026-01-13": x}) for t, x in levels.items()}
    return Market(fixings=fixings)


def test_a_discontinued_tenor_is_interpolated_between_its_neighbours():
    quarter = leg("2026-01-15", "2026-04-15", "3M", "0", EURIBOR_3M, moved=TARGET)
    market, between = tenors(m1=1.9, m3=9, m6=2.4), "EUR-EURIBOR-6M+EUR-EURIBOR-1M"
    # 1M has 32 days, 3M has 90 and 6M 181: 1.9 + 0.5 × 58/149 = 2.09463
    for since, rate in (("2026-01-13", "2.095"), ("2026-01-14", "9")):
        after = events.ceased(market, M3, day(since), between)
        assert column(periods(quarter, after), "rate_percent") == [rate]
    assert read_market(write_market(after).items()).market.cessations == after.cessations
    for wrong in ("EUR-EURIBOR-6M+EUR-EURIBOR-12M", "EUR-ESTR+EUR-EURIBOR-6M"):
        with pytest.raises(ValueError, match="a shorter and a longer tenor"):
            events.ceased(market, M3, TODAY, wrong)


def test_a_stub_on_a_discontinued_tenor_takes_the_next_one_on_that_side():
    stub = StubRate(tenors=(tenor("1M"), tenor("3M")))
    own = leg("2026-01-15", "2026-09-16", "6M", "0", EURIBOR_6M, moved=TARGET, initial_stub=stub)
    between = "EUR-EURIBOR-1M+EUR-EURIBOR-6M"
    market = events.ceased(tenors(m1=1.9, m6=2.4), M3, day("2026-01-02"), between)
    # The stub has 60 days: 1.9 + 0.5 × 28/149 = 1.99396
    assert periods(own, market)[0].rate_percent == D("1.994")


def test_a_successor_that_ceases_is_followed_by_its_own():
    market = replace(MARKET, curves={"EUR-ESTR": flat(0)})
    market = events.ceased(market, M3, day("2026-03-02"), "EUR-EURIBOR-6M", D("0.1"))
    market = events.ceased(market, "EUR-EURIBOR-6M", TODAY, "EUR-ESTR", D("0.26"))
    assert column(periods(QUARTERS, market), "rate_percent") == ["2", "0.36"]
    with pytest.raises(ValueError, match="EUR-EURIBOR-3M ceases on 2026-03-02"):
        events.ceased(market, "EUR-EURIBOR-1M", TODAY, M3)


def test_a_successors_spread_moves_to_the_fixed_leg_unless_the_floating_one_compounds():
    fixed = leg("2026-01-14", "2026-07-14", "6M", "0.02", pay=True)
    terms = QUARTERS.terms._replace(payment_frequency=tenor("6M"), compounding=Compounding.FLAT)
    book = [trade(fixed, QUARTERS._replace(terms=terms)), trade(fixed, QUARTERS)]
    market = events.ceased(MARKET, M3, TODAY, "EUR-ESTR", D("0.36"))
    ((place, swap, paid),) = events.spread_moved(book, market, TODAY, M3)
    assert [(own.floating, own.rate) for own in swap.legs] == [
        (None, D("0.0164")),
        (EURIBOR_3M, 0),
        (ESTR, 0),
    ]
    # It saves 0.36 % for 181 days, and gives it up for 91: 10,000,000 × 0.36 % × 90/360
    assert (place, paid) == (1, -9000)


def test_a_trade_whose_rates_are_all_fixed_is_not_ended_by_a_cessation():
    book = [trade(QUARTERS._replace(termination=day("2026-04-14"))), trade(QUARTERS)]
    assert events.still_to_fix(book, MARKET, M3, TODAY) == [1]


def test_a_discounting_switch_needs_a_day_on_which_it_can_be_compensated():
    with pytest.raises(ValueError, match="USNY are open"):
        events.switched(MARKET, "USD", day("2026-01-19"), "USD-FEDFUNDS")
