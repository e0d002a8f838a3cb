import hashlib
import io
import zipfile
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from python_calamine import CalamineWorkbook

from closeout_core.swaps.eligibility import check
from closeout_core.swaps.flows import faults
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.samples import sample_book, sample_market
from closeout_core.swaps.writers import (
    anonymous,
    trades_csv,
    trades_fpml,
    trades_xlsx,
    unit,
    write_hedge_portfolios,
    write_unit,
)
from tests.closeout_core.swaps.files.records import (
    BASIS,
    FRA,
    OIS,
    TODAY,
    before,
    both,
    fpml,
    read,
    table,
    trade,
)
from tests.closeout_core.swaps.files.round_trip import assert_reads_back, payments

MARKET = sample_market(TODAY)
BOOK = sample_book(MARKET, TODAY, 40)
ANY_LEG = {
    "PaymentPeriod": ["1M", "3M", "6M", "12M"],
    "Stub": ["ShortInitial", "LongInitial", "ShortFinal", "LongFinal"],
    "RollMethod": ["IMM", "EOM", "30", "15"],
    "Adjustment": ["UNADJUSTED", "MAT_UNADJUSTED"],
    "BusinessDayConvention": ["FOLLOWING", "PRECEDING"],
    "PaymentCalendar": ["EUTA+GBLO", "NONE"],
    "DayCountMethod": ["ACT/ACT.ICMA", "30E/360.ISDA", "ACT/365.FIXED"],
    "PaymentLag": ["0", "2", "3 calendar"],
    "FirstRate": ["0", "-0.125"],
    "NotionalSteps": ["2027-01-29 0.01 | 2028-02-29 1234.567"],
    "SpreadSteps": ["2027-06-30 -1.5"],
    "FinalStubRate": ["rate 1.25", "amount -70"],
    "EffectiveAdjustment": ["NONE"],
    "NotionalExchange": ["initial+final"],
}
FLOATING_LEG = {
    "LegSpread": ["-7.5", "1500"],
    "FixingOffset": ["0", "-5", "-3 calendar"],
    "FixingAdjustment": ["FOLLOWING EUTA+GBLO"],
    "ResetRelativeTo": ["End"],
    "ResetAdjustment": ["PRECEDING EUTA"],
    "Multiplier": ["-1.5"],
    "Rounding": ["Up 4"],
    "FirstInterpolationTenor": ["3M"],
    "SecondInterpolationTenor": ["6M"],
}
ZERO = both(PaymentPeriod="1T") | {"rcvCompounding": "Flat", "rcvCompoundingIndexPeriod": "3M"}
KINDS = [{}, OIS, BASIS, FRA, FRA | both(PayRelativeTo="End"), ZERO]
KINDS += [ZERO | {"payLegSpread": "", "payInterestFixedAmount": "-1234.56"}]
KINDS += [{"rcvCompounding": "Straight", "rcvCompoundingIndexPeriod": "3M"}]


def odd_row(random):
    row = dict(random.choice(KINDS))
    start = TODAY + timedelta(random.choice([random.randint(-400, 400), 31, 61, 151]))
    end = start + timedelta(random.choice([random.randint(5, 1200), 365, 730, 181]))
    for side, columns in (("pay", ANY_LEG), ("rcv", ANY_LEG | FLOATING_LEG)):
        for name in random.sample(list(columns), random.randint(0, 3)):
            row[side + name] = random.choice(columns[name])
    if "payInterestFixedAmount" in row:
        row.pop("payNotionalExchange", None)  # which FpML cannot hold
    if random.random() < 0.1:
        row["fees"] = "2027-01-02 -1500.25 EUR FOLLOWING EUTA | 2026-11-01 3 USD"
    return row | {"effectiveDate": start, "terminationDate": end}


def odd_book(size, seed=1):
    random = Random(seed)
    found = read_trades([("odd.csv", table(*(odd_row(random) for _ in range(size))))]).trades
    refused = {one.id for problem in faults(found, {}) for one in problem.trades}
    return [one for one in found if one.id not in refused]


def inside(file):
    if not file.name.endswith(".xlsx"):
        return file.content
    archive = zipfile.ZipFile(io.BytesIO(file.content))
    return b"".join(map(archive.read, archive.namelist()))


def test_a_dealers_book_reads_back_to_the_same_cash_flows_and_stays_eligible():
    assert_reads_back(BOOK, MARKET, TODAY)
    for file in write_unit(BOOK, "U"):
        assert set(check(read(file.content, file.name), TODAY)) == {()}


def test_so_does_a_book_of_every_odd_term():
    book = odd_book(250)
    assert len(book) > 200
    assert_reads_back(book, MARKET, TODAY)


def test_so_do_trades_of_one_leg_and_of_three():
    swap = trade()
    three = swap._replace(legs=(*swap.legs, trade(OIS).legs[1]))
    assert_reads_back([three, swap._replace(legs=swap.legs[1:])], MARKET, TODAY)


def test_a_plain_swap_needs_only_eurexs_columns():
    header, row = trades_csv([trade(OIS)]).decode().splitlines()
    assert (len(header.split(",")), header.split(",")[-1]) == (41, "rcvRollMethod")
    assert row.startswith("T1,OIS,EUR,15/10/2026,15/10/2031,fixedLeg,2.5,,,1000000,12M,")


def test_fpml_states_the_roll_day_and_the_stub_that_the_table_implies():
    written = trades_fpml([trade({"effectiveDate": "01/12/2026"})]).decode()
    assert written.count("<rollConvention>15<") == 2
    assert "<firstRegularPeriodStartDate>2027-04-15<" in written


def test_no_identity_reaches_a_bidder():
    record = fpml("AMORT-1", "CLIENT-77", ">HOLDER<", ">FAILED-BANK<")
    for file in write_unit(read(record, "pension-fund.xml"), "DM-1"):
        for secret in (b"CLIENT-77", b"FAILED-BANK", b"pension", b"2026-07-30"):
            assert secret not in inside(file)
        assert [one.id for one in read(file.content, file.name)] == ["DM-1-00001"]


def test_the_bytes_depend_on_the_terms_alone():
    def disguised(one):
        legs = [leg._replace(notional=leg.notional * Decimal("1.00")) for leg in one.legs[::-1]]
        return one._replace(id="x", place="y", trade_date=None, legs=tuple(legs))

    files = write_unit(BOOK, "U")
    assert files == write_unit([disguised(one) for one in reversed(BOOK)], "U")
    assert all(file.sha256 == hashlib.sha256(file.content).hexdigest() for file in files)


def test_nothing_shows_which_portfolio_is_the_hedge():
    hedge_is_a = write_hedge_portfolios(BOOK, "H")
    other_way = [one.opposite()._replace(legs=one.opposite().legs[::-1]) for one in BOOK[::-1]]
    # Had B been the hedge, it would have been built first, and A made from it.
    assert hedge_is_a["B"] == write_unit(other_way, "H-B")
    assert hedge_is_a == write_hedge_portfolios([one.opposite() for one in other_way], "H")
    a, b = (read(hedge_is_a[side][0].content) for side in "AB")
    assert payments([one.opposite() for one in a], MARKET, TODAY) == payments(b, MARKET, TODAY)


def test_a_drill_is_marked_in_every_name_and_file():
    for file in write_unit(BOOK[:2], "../DM 1", drill=True):
        assert file.name.startswith("DRILL-DM-1.")
        assert [one.id[:6] for one in read(file.content, file.name)] == ["DRILL-"] * 2
    assert not any(b"DRILL" in inside(file) for file in write_unit(BOOK[:2], "DM-1"))


def test_a_large_unit_comes_as_several_fpml_files(monkeypatch):
    monkeypatch.setattr(unit, "TRADES_PER_DOCUMENT", 15)
    files = write_unit(BOOK, "U", ["xml"])
    assert [file.name for file in files] == [f"U-part-{n}-of-3.xml" for n in (1, 2, 3)]
    found = read_trades((file.name, file.content) for file in files)
    assert [one.id for one in found.trades] == [bare.id for _, bare in anonymous(BOOK, "U")]


def test_an_id_stays_text_and_a_negative_rate_a_number():
    swap = trade({"payLegSpread": "-0.25"})._replace(id='=SUM(1;2)&"<x>"')
    for write in (trades_csv, trades_xlsx, trades_fpml):
        assert read(write([swap]))[0].id == swap.id
    assert b"\"'=SUM" in trades_csv([swap]) and b",-0.25," in trades_csv([swap])
    book = CalamineWorkbook.from_filelike(io.BytesIO(trades_xlsx([swap])))
    cells = book.get_sheet_by_index(0).to_python()[1]
    assert (cells[0], cells[6]) == (swap.id, -0.25)


def test_a_trade_is_never_written_without_one_of_its_terms():
    capped = read(before("indexTenor", "<capRateSchedule/>"), "t.xml")
    for write in (trades_csv, trades_fpml, lambda trades: write_unit(trades, "U")):
        with pytest.raises(ValueError, match=r"capRateSchedule.*AMORT-1"):
            write(capped)
