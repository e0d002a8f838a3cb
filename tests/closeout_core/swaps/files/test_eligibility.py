"""Each limit is copied from the text of Chapter II 2.1.5.1, and tried from both sides."""

import re
from datetime import date, timedelta

import pytest

from closeout_core.swaps.eligibility import check, rules_on
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.samples.currencies import PROFILES
from tests.closeout_core.swaps.files.records import (
    BASIS,
    FRA,
    OIS,
    TODAY,
    before,
    both,
    fpml,
    read,
    trade,
)

KINDS = {"IRS": {}, "basis": BASIS, "OIS": OIS, "FRA": FRA}
ZERO = {"tradeType": "ZC", **both(PaymentPeriod="1T"), "rcvCompounding": "Straight"}
ZERO["rcvCompoundingIndexPeriod"] = "6M"
COMPOUNDING = {"rcvCompounding": "Flat", "rcvCompoundingIndexPeriod": "3M"}
ODD = {"effectiveDate": "01/12/2026"}  # a front stub of 4½ months on the floating leg
DAY_BEFORE, DAY_OF = date(2026, 7, 5), date(2026, 7, 6)


def paragraphs(record, day=TODAY, **options):
    one = read(record, "t.xml")[0] if isinstance(record, bytes) else trade(record)
    clauses = dict.fromkeys(reason.clause for reason in check([one], day, **options)[0])
    return " ".join(clause.removeprefix("2.1.5.1(").removesuffix(")") for clause in clauses)


def two_stubs(side):
    return {f"{side}FirstRegularStart": "2026-12-15", f"{side}LastRegularEnd": "2030-12-15"}


@pytest.mark.parametrize(
    ("kind", "allowed"),
    [
        ("IRS", "EUR CZK DKK HUF PLN SEK NOK"),
        ("FRA", "EUR CZK DKK HUF PLN SEK NOK"),
        ("basis", "EUR USD DKK PLN NOK CZK HUF"),
        ("OIS", "CHF EUR GBP DKK JPY USD PLN"),
    ],
)
def test_each_product_has_its_currencies(kind, allowed):
    for currency in [*PROFILES, "AUD"]:
        found = paragraphs(KINDS[kind] | {"currency": currency})
        assert found == "" if currency in allowed else "2" in found.split(), currency


@pytest.mark.parametrize(
    ("kind", "currencies", "days"),
    [
        ("IRS", "EUR", 22_335),
        ("IRS", "DKK NOK SEK", 11_375),
        ("IRS", "PLN CZK HUF", 5_871),
        ("basis", "EUR", 22_335),
        ("basis", "USD", 18_675),
        ("basis", "DKK NOK", 11_375),
        ("basis", "PLN CZK HUF", 5_871),
        ("OIS", "EUR", 22_335),
        ("OIS", "CHF JPY", 11_375),
        ("OIS", "GBP USD", 18_675),
        ("OIS", "DKK", 4_050),
        ("OIS", "PLN", 5_871),
        ("FRA", "EUR CZK DKK HUF PLN NOK SEK", 1_225),
    ],
)
def test_the_longest_term_holds_to_the_day(kind, currencies, days):
    for currency in currencies.split():
        for extra, expected in ((0, ""), (1, "4")):
            end = TODAY + timedelta(days + extra)
            dates = {"effectiveDate": end - timedelta(182), "terminationDate": end}
            assert paragraphs(KINDS[kind] | dates | {"currency": currency}) == expected


def ending(day):
    return {"effectiveDate": "01/01/2025", "terminationDate": day}


# fmt: off
CASES = [
    ({"tradeType": "Swaption"}, "1"),
    ({"tradeType": "Cap"}, "1 17"),
    ({"rcvLegCurrency": "PLN"}, "2 4.1.5.1(2"),
    ({"rcvLegIndex": "PLN-WIBOR", **both(PaymentCalendar="EUTA+PLWA")}, "2"),
    ({"currency": "USD", "rcvLegIndex": "SOFR"}, ""),
    ({"currency": "GBP", "tradeType": "Swap"}, ""),
    ({"rcvLegType": "fixedLeg", "rcvLegSpread": "1"}, "3"),
    (BASIS | {"tradeType": "OIS"}, "3"),
    ({"rcvPayRelativeTo": "Start"}, "3"),
    ({"fees": "2027-03-01 100 EUR"}, ""),
    ({"fees": "2027-03-01 100 USD"}, "3"),
    ({"fees": "2032-03-01 100 EUR"}, "3"),
    (OIS | {"fees": "2026-10-02 100 EUR | 2031-10-15 5 EUR"}, ""),
    (OIS | {"fees": "2027-03-01 100 EUR"}, "3"),
    (ending("30/09/2026"), "5"),
    (ending("01/10/2026"), ""),
    (ending("01/10/2026") | {"currency": "NOK"}, "5"),
    (ending("02/10/2026") | {"currency": "NOK"}, ""),
    (FRA | {"effectiveDate": "30/09/2026"}, "5"),
    (FRA | {"effectiveDate": "01/10/2026"}, ""),
    (FRA | {"effectiveDate": "01/10/2026", "currency": "SEK"}, "5"),
    (FRA | {"effectiveDate": "30/09/2026", **both(PayRelativeTo="End")}, ""),
    (ODD, ""),
    (ODD | {"rcvStub": "ShortInitial"}, ""),
    (ODD | {"payStub": "ShortFinal"}, "6"),
    (ODD | {"rcvFirstInterpolationTenor": "3M", "rcvSecondInterpolationTenor": "6M"}, ""),
    (ODD | {"rcvFirstInterpolationTenor": "1M", "rcvSecondInterpolationTenor": "6M"}, "6"),
    (ODD | {"rcvFirstInterpolationTenor": "4M"}, "6"),
    ({"effectiveDate": "01/10/2026", "rcvStub": "ShortInitial"}, "6"),
    ({"effectiveDate": "01/10/2026", "rcvStub": "ShortInitial", "rcvFirstRate": "2"}, ""),
    ({"effectiveDate": "01/10/2025", "rcvStub": "ShortInitial"}, ""),
    (ODD | both(Stub="ShortFinal") | {"rcvFinalStubRate": "rate 2"}, "6"),
    (ODD | {"rcvStub": "LongInitial"}, ""),
    (ODD | {"rcvStub": "LongInitial", "currency": "NOK"}, "6"),
    ({"effectiveDate": "15/09/2026", "rcvStub": "LongInitial", "currency": "NOK"}, ""),
    (ODD | {"rcvStub": "LongInitial", "rcvPaymentPeriod": "12M"}, "6"),
    (ODD | {"rcvStub": "LongInitial", "rcvPaymentPeriod": "3M", "currency": "SEK"}, "6"),
    (ODD | OIS | both(Stub="LongInitial"), ""),
    (ODD | ZERO, "6 16"),
    (ODD | COMPOUNDING, "6 16"),
    (ODD | {"payPaymentPeriod": "1T"}, "6"),
    (OIS | two_stubs("pay") | two_stubs("rcv"), ""),
    (OIS | ODD | two_stubs("pay"), "6"),
    (BASIS | {"currency": "USD"} | two_stubs("pay") | two_stubs("rcv"), "6"),
    ({"rcvMultiplier": "2"}, "7"),
    (re.sub(rb"<resetDates .*</resetDates>", b"", fpml(), flags=re.S), "7c"),
    ({"rcvLegIndex": "EUR-EURIBOR-Reuters"}, ""),
    ({"rcvLegIndex": "EUR-LIBOR-BBA"}, "7a"),
    (OIS | {"rcvLegIndex": "EONIA"}, "7a"),
    (OIS | {"rcvLegIndex": "GBP-WMBA-SONIA-COMPOUND", "currency": "GBP"}, ""),
    (FRA | {"rcvLegIndex": "ESTR"}, "7a"),
    *[({"rcvFixingOffset": n}, "" if n in (-10, 0) else "7d") for n in (-11, -10, 0, 1)],
    ({"rcvFixingOffset": "-2 calendar"}, "7d"),
    *[(OIS | {"rcvFixingOffset": n}, "7d") for n in (-2, 1)],
    (FRA | {"rcvFixingOffset": -1}, ""),
    (FRA | {"rcvFixingOffset": 0}, "7d"),
    (FRA | {"rcvFixingOffset": -1, "currency": "CZK"}, "7d"),
    (FRA | {"rcvFixingOffset": 0, **both(PayRelativeTo="End")}, ""),
    ({"payLegSpread": "-0.1234567891"}, ""),
    ({"payLegSpread": "0.12345678912"}, "8"),
    (fpml(">0.0248<", ">0.0248000001<"), ""),
    (fpml(">0.0248<", ">0.02480000001<"), "8"),
    *[(both(PaymentLag=n), "" if n in (0, 2) else "8a") for n in (-1, 0, 2, 3)],
    (OIS | both(PaymentLag=0), "8a"),
    (OIS | both(PaymentLag=0) | {"currency": "GBP"}, ""),
    (OIS | both(PaymentLag=1) | {"currency": "DKK"}, "8a"),
    (OIS | both(PaymentLag=2) | {"currency": "DKK"}, ""),
    (BASIS | both(PaymentLag=0) | {"payLegIndex": "ESTR"}, "8a"),
    (FRA | both(PaymentLag=1), "8a"),
    (FRA | {"rcvLegSpread": "5"}, "9 15"),
    ({"rcvSpreadSteps": "2027-04-15 5", "paySpreadSteps": "2028-10-16 3"}, ""),
    ({"rcvSpreadSteps": "2027-05-15 5"}, "9"),
    (OIS | {"rcvSpreadSteps": "2027-10-15 5"}, "9"),
    (COMPOUNDING | {"rcvSpreadSteps": "2027-10-15 5"}, "9"),
    (both(PaymentPeriod="1M"), ""),
    ({"rcvPaymentPeriod": "2M"}, "10"),
    ({"payPaymentPeriod": "1M", "currency": "SEK"}, ""),
    ({"rcvPaymentPeriod": "1M", "currency": "SEK"}, "10"),
    (BASIS | {"payPaymentPeriod": "1M", "payLegIndex": "POLSTR", "currency": "PLN"}, "10"),
    (FRA | {"rcvLegTerminationDate": "2027-04-16"}, "10"),
    (both(Notional="0.01"), ""),
    (both(Notional="0"), "11"),
    (both(Notional="0.99") | {"currency": "HUF"}, "11"),
    ({"payNotionalSteps": "2027-10-15 5"}, ""),
    ({"payNotionalSteps": "2027-04-15 5"}, "11"),
    ({"payNotionalExchange": "final"}, "11"),
    (FRA | {"payNotional": "5"}, "11"),
    ({"payDayCountMethod": "ACT/ACT.ISMA"}, ""),
    ({"payDayCountMethod": "ACT/365.ISDA"}, ""),
    ({"payDayCountMethod": "ACT/ACT.AFB"}, "12"),
    ({"payDayCountMethod": "BUS/252"}, "12"),
    (both(PaymentCalendar="EUTA+GBLO"), ""),
    (both(PaymentCalendar="GBLO"), "13"),
    (both(PaymentCalendar="EUTA+XXXX"), "13"),
    ({"payTerminationAdjustment": "FOLLOWING EUTA+GBLO"}, "13"),
    (OIS | {"currency": "USD", "rcvFixingAdjustment": "NONE USNY"}, "13"),
    (both(Adjustment="UNADJUSTED", BusinessDayConvention="PRECEDING"), ""),
    ({"payBusinessDayConvention": "MODPRECEDING"}, "14"),
    ({"payBusinessDayConvention": "NONE"}, "14"),
    (FRA | {"terminationDate": "15/10/2027"}, ""),
    (FRA | {"terminationDate": "18/10/2027"}, "15"),
    (FRA | both(Discounting="NONE"), "15"),
    (FRA | both(PaymentDate="2026-12-01"), "15"),
    (FRA | {"rcvFixingAdjustment": "NONE EUTA+GBLO"}, "15"),
    (FRA | {"rcvFirstInterpolationTenor": "3M", "rcvSecondInterpolationTenor": "6M"}, "15"),
    (ZERO, ""),
    (ZERO | {"rcvCompoundingIndexPeriod": "12M"}, ""),
    (ZERO | {"rcvCompoundingIndexPeriod": "12M", "currency": "PLN"}, "16"),
    (ZERO | {"effectiveDate": "15/10/2004"}, "16"),
    ({"payCompounding": "Flat"}, "16"),
    (OIS | {"rcvCompounding": "Straight"}, "16"),
    (before("indexTenor", "<capRateSchedule/>"), "17"),
    (before("additionalPayment", "<earlyTerminationProvision/>"), ""),
    ({"effectiveDate": "30/10/2026", "terminationDate": "31/10/2026"}, "19"),
    ({"currency": "AUD", "payDayCountMethod": "NL/365", **both(PaymentLag=5)}, "2 7a 8a 12"),
]
# fmt: on


@pytest.mark.parametrize(
    ("record", "expected"), CASES, ids=[f"{n}: {c[1]}" for n, c in enumerate(CASES)]
)
def test_a_trade_breaks_just_these_paragraphs(record, expected):
    assert paragraphs(record) == expected


@pytest.mark.parametrize(
    ("record", "earlier", "later"),
    [
        (OIS | {"currency": "PLN"}, "2 7a", ""),
        (OIS | two_stubs("pay"), "6", ""),
        ({"fees": "2026-10-15 100 EUR FOLLOWING GBLO"}, "", "3"),
        ({"rcvFixingOffset": 0, "rcvResetAdjustment": "NONE"}, "", "14"),
    ],
)
def test_the_text_changes_on_6_july_2026(record, earlier, later):
    assert (paragraphs(record, DAY_BEFORE), paragraphs(record, DAY_OF)) == (earlier, later)


def test_the_earliest_text_serves_the_days_before_it():
    assert rules_on(date(2018, 1, 1)).since == date(2024, 11, 18)


def test_an_added_holiday_counts_against_the_shortest_term():
    record = ending("02/10/2026") | {"currency": "NOK"}
    assert paragraphs(record, holidays={"NOOS": frozenset([date(2026, 10, 1)])}) == "5"


def test_reasons_stay_with_their_trades_in_a_mixed_book():
    book = [trade(record) for record, _ in CASES if isinstance(record, dict)]
    assert check(book, TODAY) == [check([one], TODAY)[0] for one in book]


def test_a_dealers_book_in_all_eleven_currencies_is_eligible():
    book = sample_book(sample_market(TODAY, currencies=list(PROFILES)), TODAY, 600)
    assert len({one.currency for one in book}) == 11
    assert [reasons for reasons in check(book, TODAY) if reasons] == []
