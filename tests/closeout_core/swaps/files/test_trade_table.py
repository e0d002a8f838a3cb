from datetime import date
from decimal import Decimal

import pytest

from closeout_core.swaps.readers import read_trade_files, read_trades
from closeout_core.swaps.tenor import TERM, tenor
from closeout_core.swaps.trade import Adjustment, Convention, Product
from closeout_core.tables import Sheet, write_xlsx
from tests.closeout_core.swaps.files.records import FRA, OIS, ROW, both, faults, read, table, trade


def terms_of(trades):
    return [one._replace(place="") for one in trades]


def test_a_fixed_rate_is_in_per_cent_and_a_spread_in_basis_points():
    paid, received = trade({"rcvLegSpread": "-12.5"}).legs
    assert (paid.pay, paid.rate) == (True, Decimal("0.025"))
    assert (received.pay, received.rate) == (False, Decimal("-0.00125"))


def test_empty_cells_take_the_documented_defaults():
    floating = trade({"effectiveDate": "02/11/2026"}).legs[1]
    assert floating.effective == date(2026, 11, 2)
    assert (floating.floating.option, floating.floating.tenor) == ("EUR-EURIBOR", tenor("6M"))
    usual = Adjustment(Convention.MODIFIED_FOLLOWING, ("EUTA",))
    assert floating.terms.payment_adjustment == floating.terms.termination_adjustment == usual
    assert (floating.terms.roll, floating.terms.payment_lag) == ("NONE", 0)


@pytest.mark.parametrize(("currency", "lag"), [("EUR", 1), ("USD", 2), ("GBP", 0)])
def test_both_legs_of_an_ois_lag(currency, lag):
    assert [g.terms.payment_lag for g in trade(OIS | {"currency": currency}).legs] == [lag, lag]


def test_a_fixing_offset_of_nought_is_kept():
    assert trade({"rcvFixingOffset": "0"}).legs[1].floating.fixing_offset == 0


def test_an_fra_without_a_period_takes_its_tenor_from_its_dates():
    fra = trade(FRA | both(PaymentPeriod="") | {"terminationDate": "15/01/2027"})
    assert (fra.product, fra.legs[1].floating.tenor) == (Product.FRA, tenor("3M"))
    assert all(leg.terms.fra_discounting and leg.terms.frequency == TERM for leg in fra.legs)


def test_later_rows_read_like_the_first_of_their_kind():
    kinds = [
        {},
        OIS,
        FRA,
        {"rcvFirstRate": "2"},
        {"fees": "2027-01-04 5 EUR"},
        {"rcvFirstRate": "0"},
    ]
    together = read(table(*kinds, *kinds))
    alone = [trade(kind)._replace(id="", place="") for kind in kinds]
    assert [one._replace(id="", place="") for one in together] == alone * 2


CLEAN = table({}, {"payLegSpread": "-0.125", **both(Notional="2500000.5")})
GERMAN = {"effectiveDate": "15.10.2026", "terminationDate": "15.10.31"}
UNPREFIXED = CLEAN.replace(b"pay", b"").replace(b"rcv", b"")
CELLS = [line.split(",") for line in CLEAN.decode().splitlines()]


def typed(cell):
    if cell.count("/") == 2:
        return date(*map(int, reversed(cell.split("/"))))
    return Decimal(cell) if cell.strip("-").replace(".", "").isdigit() else cell


@pytest.mark.parametrize(
    "saved",
    [
        b"\xef\xbb\xbf" + CLEAN,
        CLEAN.decode().replace(",", "\t").encode("utf-16"),
        b"Defaulter's book\n\n" + CLEAN.replace(b"\r\n", b"\n\n") + b",,,\n",
        CLEAN.replace(b",", b" , "),
        CLEAN.upper(),
        UNPREFIXED,
        table(
            GERMAN | {"payLegSpread": "2,5 %", **both(Notional="1.000.000")},
            GERMAN | {"payLegSpread": "−0,125", **both(Notional="2.500.000,50")},
            separator=";",
        ),
        write_xlsx(
            [Sheet("Book", CELLS[0], [list(map(typed, row)) for row in CELLS[1:]], "Title")]
        ),
    ],
    ids=["mark", "utf-16", "title", "spaces", "capitals", "unprefixed", "german", "xlsx"],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(saved):
    assert terms_of(read(saved)) == terms_of(read(CLEAN))


def test_every_fault_is_listed_by_row_and_column():
    found = faults(
        table(
            {},
            {"effectiveDate": "10/15/2026", "payNotional": "-5"},
            {"currency": "Euro"},
            {"internalTradeID": "T1"},
            {"terminationDate": "15/10/2025"},
            {"rcvLegType": "floater"},
            {"payLegSpread": ""},
            {"rcvLegSpread": "0.1%"},
        )
    )
    assert [fault.partition(":")[0].removeprefix("book.csv, ") for fault in found] == [
        "row 3, column effectiveDate",
        "row 3, column payNotional",
        "row 4, column currency",
        "row 5, column internalTradeID",
        "row 6, column terminationDate",
        "row 7, column rcvLegType",
        "row 8, column payLegSpread",
        "row 9, column rcvLegSpread",
    ]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"payPeriodStartVNS": "15/10/2027"}, "payPeriodStartVNS: is not supported"),
        ({"rcvCapRate": "4"}, "'rcvCapRate' is not a term that we support"),
        ({"rcvCompoundng": "Flat"}, "is it rcvCompounding?"),
        ({"rcvCompoundingIndexPeriod": "3M"}, "say how the 3M periods combine"),
        ({"rcvInterestFixedAmount": "100"}, "is for a fixed leg only"),
        ({"payInterestFixedAmount": "100"}, "make payPaymentPeriod 1T"),
        ({"payRollMethod": "FRN"}, "'FRN' is not one of Standard, IMM"),
        ({"payNotional": "1e30"}, "is too large"),
        ({"payLegSpread": "NaN"}, "is not a number"),
    ],
)
def test_a_term_is_refused_by_name_and_never_dropped(cells, cause):
    (fault,) = faults(table({}, cells))
    assert cause in fault


def test_a_notional_that_could_be_two_numbers_is_refused():
    (fault,) = faults(table({"payLegSpread": "2", "payNotional": "500.000"}, separator=";"))
    assert "'500.000' could be 500000 or 500.000" in fault


def test_a_column_of_comments_is_set_aside_with_a_note():
    found = read_trades([("book.csv", table({"Desk": "Rates"}))])
    assert (len(found.trades), found.notes) == (1, ["book.csv: not read: 'Desk'"])


def test_a_file_without_trades_is_a_fault(tmp_path):
    assert faults(",".join(ROW).encode()) == ["book.csv: holds no trades"]
    assert "cannot be read" in str(read_trade_files([tmp_path / "absent.csv"]).faults[0])


def test_an_id_in_two_files_is_a_fault_where_ids_must_be_unique():
    files = [("a.csv", table({})), ("b.csv", table({}))]
    assert read_trades(files).faults == []
    (fault,) = read_trades(files, unique_ids=True).faults
    assert str(fault) == "b.csv, row 2: 'T1' is also the id of the trade in a.csv, row 2"


def test_one_mistake_is_one_fault():
    twice = table({}, {"internalTradeID": "T1"})
    assert len(faults(twice, unique_ids=True)) == 1
    parts = table({"part": "1", "payNotional": "x"}, {"internalTradeID": "T1", "part": "2"})
    assert len(faults(parts)) == 1


def test_a_typeset_minus_is_a_minus():
    floating = trade(
        {"rcvLegSpread": "−12,5", "payLegSpread": "2,5", "rcvFixingOffset": "−3"}
    ).legs[1]
    assert (floating.rate, floating.floating.fixing_offset) == (Decimal("-0.00125"), -3)
