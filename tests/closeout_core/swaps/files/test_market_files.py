import io
import shutil
import zipfile
from datetime import date

import numpy as np
import pytest

from closeout_core.swaps.market_files import read_market, read_market_folder, write_market
from closeout_core.swaps.tenor import tenor
from tests.shared import EXAMPLES, SHARED, needs_shared

JANUARY = {date(2026, 1, 2): 1.925, date(2026, 1, 5): -0.5}
EXAMPLE = EXAMPLES / "market"


def market(name, content):
    found = read_market([(name, content.encode() if isinstance(content, str) else content)])
    assert found.faults == []
    return found.market


def figures(series):
    return dict(zip(series.dates.tolist(), series.values.tolist(), strict=True))


# Made-up rates, laid out as each publisher does.
@pytest.mark.parametrize(
    ("name", "text", "fixings"),
    [
        ("fixings/EUR-ESTR.csv", "date,rate\n2026-01-05,-0.5\n2026-01-02,1.925", "EUR-ESTR"),
        ("fixings/estr (1).csv", "2026-01-02,1.925\n2026-01-05,-0.5\n2026-01-05,-0.50", "EUR-ESTR"),
        (
            "euribor_1y.csv",
            "EURIBOR\n\nTag;Satz\n02.01.26;1,925\n05.01.26;-0,5 %",
            "EUR-EURIBOR-12M",
        ),
        ("EUR-EURIBOR.csv", "Date,3M,6M\n2026-01-02,1,1.925\n2026-01-05,,-0.5", "EUR-EURIBOR-6M"),
        (
            "data.csv",
            "KEY,TIME_PERIOD,OBS_VALUE\nEST.B.EU000A2X2A25.WT,2026-01-02,1.925\n"
            "EST.B.EU000A2X2A25.TT,2026-01-02,50000\nEST.B.EU000A2X2A25.WT,2026-01-05,-0.5",
            "EUR-ESTR",
        ),
        (
            "Search.csv",
            "Effective Date,Rate Type,Rate (%)\n01/05/2026,EFFR,-0.5\n01/05/2026,OBFR,3\n"
            "01/02/2026,EFFR,1.925",
            "USD-FEDFUNDS",
        ),
        (
            "graph.csv",
            "observation_date,SOFR\n2026-01-01,\n2026-01-02,1.925\n2026-01-05,-0.5",
            "USD-SOFR",
        ),
        (
            "hsrron.csv",
            "ISIN;CH1;;CH2\nSYMBOL;SARON;;SCRON\nDate;Close;Fixing 12:00;Close;Volume\n"
            "05.01.2026; -0.500000; 1; 2; 3\n02.01.2026; 1.925000; 1; 2; 3",
            "CHF-SARON",
        ),
        (
            "FM01.csv",
            "Series code,FM01'STRDCLUCONH,FM01'STRDCLUCON\n\nName of time-series,High,Mean\n"
            "2026/01/02,2,1.925\n2026/01/03,,NA\n2026/01/05,2,-0.5",
            "JPY-TONA",
        ),
        ("gpw.csv", "Date,POLSTR,POLSTR_1M\n2026-01-02,1.925,3\n2026-01-05,-0.5,3", "PLN-POLSTR"),
        (
            "nb.csv",
            "INSTRUMENT_TYPE;TENOR;Tenor;UNIT_MEASURE;TIME_PERIOD;OBS_VALUE\n"
            "NOWA;ON;Overnight;R;2026-01-02;1.925\nNOWA;ON;Overnight;VOL;2026-01-02;9000\n"
            "NOWA;ON;Overnight;R;2026-01-05;-0.5",
            "NOK-NOWA",
        ),
    ],
)
def test_fixings_are_read_in_each_layout(name, text, fixings):
    assert figures(market(name, text).fixings[fixings]) == JANUARY


@needs_shared
@pytest.mark.parametrize(
    ("file", "name", "first", "last"),
    [
        ("Euro_short-term_rate", "EUR-ESTR", ("2019-10-01", -0.549), ("2026-04-23", 1.933)),
        ("SOFR", "USD-SOFR", ("2018-04-02", 1.8), ("2026-04-09", 3.57)),
        ("SONIA", "GBP-SONIA", ("1997-01-02", 5.94), ("2025-05-12", 4.21)),
    ],
)
def test_the_central_banks_downloads_are_read_unedited(file, name, first, last):
    data = (SHARED / f"data/fixings/{file}.csv").read_bytes()
    series = market("download.csv", data).fixings[name]
    assert [(str(series.dates[n]), series.values[n]) for n in (0, -1)] == [first, last]
    assert len(series.dates) == len(data.splitlines()) - 1
    (fault,) = read_market([("fixings/CHF-SARON.csv", data)]).faults
    assert fault.message == f"holds {name}, not CHF-SARON"


@needs_shared
def test_a_compounded_index_is_never_taken_for_the_rate():
    indices = list(SHARED.glob("data/fixings/*Compounded*"))
    found = read_market(("fixings/USD-SOFR.csv", path.read_bytes()) for path in indices)
    assert ["holds an index" in fault.message for fault in found.faults] == [True] * 3


@needs_shared
def test_public_curves_and_exchange_rates_are_read_unedited():
    def public(name, path):
        return market(name, (SHARED / "data" / path).read_bytes())

    treasury = public("quotes/USD-SOFR.csv", "curves/yield-curve-rates-1990-2024.csv")
    par = treasury.quotes["USD-SOFR"]
    assert (par.dates[0], par.tenors[2], par.rates[0, 2]) == (date(1990, 1, 2), tenor("3M"), 7.83)
    assert np.isnan(par.rates[0, 0])
    ecb = public("curves/EUR-ESTR.csv", "curves/ecb_aaa_spot_10Y.csv").curves["EUR-ESTR"]
    assert (ecb.tenors, ecb.rates[0, 0]) == ((tenor("10Y"),), 4.20922)
    fx = public("fx.csv", "eurofxref-hist.csv").fx
    assert (fx["USD"].latest(date(2026, 4, 12)), fx["JPY"].values[0]) == (1.1711, 133.73)


def test_a_folder_its_zip_and_what_we_write_of_it_are_one_market():
    files = write_market(read_market_folder(EXAMPLE).market)
    assert len(files) == 9
    for path, content in files.items():
        assert content.splitlines() == (EXAMPLE / path).read_bytes().splitlines()
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path, content in {**files, "README.md": b"hello"}.items():
            archive.writestr(f"Tuesday/{path}", content)
    assert write_market(market("market.zip", buffer.getvalue())) == files


def test_strays_in_a_folder_are_passed_over_with_a_note(tmp_path):
    shutil.copytree(EXAMPLE, tmp_path, dirs_exist_ok=True)
    for stray in ("book.csv", "curves/.DS_Store", "curves/EUR-ESRT.csv"):
        (tmp_path / stray).write_text("x")
    found = read_market_folder(tmp_path)
    assert (found.faults, len(found.notes)) == ([], 1)
    assert "EUR-ESRT.csv: is not named after a curve" in found.notes[0]
    assert "cannot be read as a market folder" in str(read_market_folder(tmp_path / "no").faults)


def test_an_upload_is_placed_by_its_name_and_content_and_updates_the_market():
    table = b"date,10 Yr,1Y\n2026-01-02,3,2"
    uploads = [("eur-estr.csv", table), ("GBP-SONIA quotes.csv", table)]
    found = read_market(uploads, read_market_folder(EXAMPLE).market).market
    assert found.curves["EUR-ESTR"].rates.tolist() == [[2, 3]]
    assert set(found.quotes) == {"GBP-SONIA", "USD-SOFR"}
    assert "keep one" in read_market(uploads * 2).faults[0].message


@pytest.mark.parametrize(
    ("name", "text", "note"),
    [
        ("curves/EUR-ESTR.csv", "date,1Y,2Y\n2026-01-02,1,N/A", "2026-01-02, lacks 2Y"),
        ("EUR-ESTR.csv", "date,rate\n", "holds no figures"),
        ("x.csv", "Date,Rate Type,Rate (%)\n1/2/26,sofr,1\n1/2/26,TGCR,1", "1 of its rows"),
        ("holidays.csv", "EUTS,2026-12-24", "EUTS is not built in"),
    ],
)
def test_what_is_lacking_or_left_out_is_noted(name, text, note):
    found = read_market([(name, text.encode())])
    assert found.faults == []
    assert note in found.notes[0]


def test_holidays_are_gathered_by_centre():
    closed = market("holidays.csv", "Center;Date\ntarget;24.12.2026\nEUTA+GBLO;31.12.2026").holidays
    eve, last = date(2026, 12, 24), date(2026, 12, 31)
    assert closed == {"EUTA": {eve, last}, "GBLO": {last}}


@pytest.mark.parametrize(
    ("name", "text", "causes"),
    [
        (
            "curves/EUR-ESTR.csv",
            "date,1Y,2Y\n2026-01-02,x,1\n2026-13-01,1,1\n2026-01-05,1,inf",
            [
                "row 2, column 1Y: 'x' is not",
                "row 3, column date: ",
                "row 4, column 2Y: 'inf' is not",
            ],
        ),
        ("curves/EUR-ESTR.csv", "date,1Y,12M,1OY\n2026-01-02,1,1,1", ["both 1Y", "'1OY' is not a"]),
        ("curves/EUR-ESTR.csv", "date,1Y\n", ["holds no rates"]),
        ("curves/EUR-ESTR.csv", "", ["is empty"]),
        ("EUR-ESTR.csv", "date,rate\n01/02/2026,1", ["could have the day or the month first"]),
        (
            "EUR-ESTR.csv",
            "date,rate\n2026-01-02,1\n2026-01-02,2",
            ["row 3: 2026-01-02 is also in row 2"],
        ),
        ("EUR-ESTR.csv", "date,rate\n2026-01-02,1,9", ["row 2: has more cells"]),
        ("EUR-ESTR.csv", "date,rate\n2026-01-02,11075", ["cannot be a rate in per cent"]),
        ("EUR-ESTR.csv", "date,bid,ask\n2026-01-02,1,2", ["any of 'bid', 'ask' could be the rate"]),
        ("EUR-EURIBOR.csv", "date,rate\n2026-01-02,1", ["does not say which tenor"]),
        ("rates.csv", "date,rate\n2026-01-02,1", ["is neither named after an index"]),
        ("fx.csv", "Date,USD\n2026-01-02,0", ["row 2, column USD: 0 is not above zero"]),
        ("holidays.csv", "centre,date\nLondon,soon", ["column centre", "column date"]),
    ],
)
def test_every_fault_names_its_place_and_cause(name, text, causes):
    found = read_market([(name, text.encode())]).faults
    assert len(found) == len(causes)
    for fault, cause in zip(found, causes, strict=True):
        assert cause in str(fault)
