import io
from decimal import Decimal

import pytest
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from closeout.reports.documents.files import file_stems
from tests.world import NAMES, quote

ODD = '=1+1 <b>Łódź</b> & <img src="x"/> 銀'


@pytest.fixture
def realised(office):
    """ATL wins 3 hedge units and BRI 2. CAM wins 1, fails 1, and makes no DM bid.

    The loss is 200 + 0.6 - 70 - 30 = 100.6m. After ICA's 20 and the CCP's 25, CAM's junior 30 and
    ELD's standard 10, the SSITG's 10 leaves 5.6 to the senior parts: ATL 60, BRI 50, CAM 30.
    """
    world = office.world
    hedge = world.announce("hedging", units=6, minimum_units=2, code="H1")
    world.atl.bid(hedge, lines=[quote(3, 90000, -100000)])
    world.bri.bid(hedge, lines=[quote(2, 91111, -100000)])
    world.cam.bid(hedge, lines=[quote(1, 92222, -100000), quote(1, 1, -93333)])
    world.close()
    sale = world.announce("dm", mid_market_value="71234567.89", initial_margin="8m")
    world.atl.bid(sale, "70m")
    world.bri.bid(sale, "65432109.87")
    world.close()
    office.enter("penalty_received", auction="D1", member="CAM")
    office.enter("independent_trade", group="IRS", currency="USD", price="0")
    office.enter("recovery", amount="2.8m", note=ODD)
    office.realise()
    return world


def file_of(person, path):
    response = person.call("GET", path)
    assert response.status_code == 200, response.content
    return response.content


def pdf_text(content):
    return " ".join(
        " ".join(p.extract_text() for p in PdfReader(io.BytesIO(content)).pages).split()
    )


def sheets(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def tables(document):
    return {
        section["title"]: [[cell["text"] for cell in row["cells"]] for row in section["rows"]]
        for section in document["sections"]
    }


def test_a_statement_tells_a_firm_why_it_pays_what_it_pays(realised):
    statement = realised.cam.get(f"{realised.default}statement/")
    assert statement["headline"] == "You pay EUR 31,200,000.00 of a loss of EUR 100,600,000.00."
    found = tables(statement)
    assert [row[-1] for row in found["What was taken"]] == [
        "30,000,000.00",
        "1,200,000.00",
        "31,200,000.00",
    ]
    assert found["What was repaid"] == [["(12) Senior contributions", "600,000.00"]]
    assert found["Penalties"] == [["D1", "Received", "5,000,000.00"]]
    assert found["Your ratios"] == [["IRS", "Yes", "1/2", "0", "1/2", "1/2", "1/2"]]
    assert [row[-1] for row in found["Your hedge quotes"]] == ["Valid", "Invalid"]
    assert found["Your DM Auction bids"] == [
        ["D1", "EUR", "", "70,000,000.00", "62,000,000.00", "Missing"]
    ]
    taken = statement["sections"][0]["rows"][1]["working"][0]
    assert taken["clause"] == "3.2.1 (12)"
    assert list(taken["inputs"].values()) == [
        "EUR 5,600,000.00",
        "EUR 140,000,000.00",
        "EUR 30,000,000.00",
    ]

    files = (
        file_of(realised.cam, f"{realised.default}statement.{kind}") for kind in ("pdf", "xlsx")
    )
    text, book = pdf_text(next(files)), sheets(next(files))
    page = realised.cam.page(f"/contribution/{realised.default_id}/").partition("<main")[2]
    assert Decimal(book["What was taken"][-1][2]) == 31_200_000
    secrets = [
        "ATL",
        "BRI",
        "ELD",
        NAMES["ATL"],
        "91,111",
        "91111",
        "65,432",
        "65432",
    ]
    assert "EUR 71,234,567.89" in page  # The lot is sold, so its value is no longer withheld.
    assert "EUR 140,000,000.00" in text and "EUR 140,000,000.00" in page
    assert [140_000_000, "EUR"] in [row[2:4] for row in book["Working"]]
    for shown in (text, page, str(book)):
        assert statement["headline"] in shown
        assert [secret for secret in secrets if secret in shown] == []
    assert (
        realised.cam.call("GET", f"{realised.default}statement.pdf?member=ATL").status_code == 404
    )


def test_before_the_realisation_a_statement_holds_no_loss_and_no_sealed_bid(office):
    world = office.world
    world.atl.bid(world.announce("dm", mid_market_value="71234567.89"), "65432109.87")
    statement = world.operator.get(f"{world.default}statement/?member=ATL")
    assert statement["headline"].startswith("The loss is not known yet")
    assert list(tables(statement)) == ["Your contribution, by rank", "Your ratios"]


def test_the_report_has_the_whole_default_and_keeps_users_text_as_text(realised):
    advice = {"matter": "other", "stance": "for", "text": f"{ODD}\n" + "Sell it all.\n" * 150}
    realised.dmc.do(f"{realised.default}advice/", advice)
    report = realised.auditor.get(f"{realised.default}report/")
    assert [figure["value"] for figure in report["figures"]] == [
        *("EUR 20,000,000.00", "EUR 35,000,000.00", "EUR 45,600,000.00", "EUR 0.00")
    ]
    found = tables(report)
    takers = "Atlantis Bank (ATL): 3; Brigadoon Securities (BRI): 2; Camelot Markets (CAM): 1"
    assert found["Hedging Auctions"] == [
        ["H1, in IRS", "3 of 3", "6 of 6", takers, "EUR", "-600,000.00"]
    ]
    events = [row[1] for row in found["Timeline"]]
    assert events[:3] == [
        "Default declared: ICA",
        "Announced: Hedging Auction H1",
        "Closed: Hedging Auction H1",
    ]
    text = pdf_text(file_of(realised.auditor, f"{realised.default}report.pdf"))
    assert '</b> & <img src="x"/> [U+9280]' in text and text.count("Sell it all.") == 150
    book = sheets(file_of(realised.auditor, f"{realised.default}report.xlsx"))
    assert ODD in book["The committee's advice"][2][2]


def test_odd_codes_give_distinct_file_names_inside_the_folder():
    codes = ["ALP", "alp", "../x", "A/B", "CON", ".", "Société 1", "100%"]
    assert list(file_stems(codes).values()) == [
        *("ALP", "alp~2", "%2E.%2Fx", "A%2FB", "%43ON", "%2E", "Société 1", "100%25")
    ]
