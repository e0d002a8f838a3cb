"""People are told what is uncovered after recoveries. The API's `uncovered` stands before them."""

import html
import re
from decimal import Decimal

import pytest
from click.testing import CliRunner

from closeout.cli import main
from tests.closeout.apps.fund.office import Office
from tests.closeout.reports.test_statements import pdf_text, sheets

STATEMENT = "statement{}?member=ATL"


@pytest.fixture
def office(world):
    """The fund holds 230m of a loss of 280m, and 37m is recovered."""
    office = Office(world)
    office.sell(loss=280)
    office.enter("recovery", amount="37m")
    return office


def uncovered_in(text):
    plain = html.unescape(re.sub(r"<[^>]+>", " ", text))
    after = re.findall(r"Uncovered\b[^0-9]{0,140}([0-9,]+\.[0-9]{2})", plain)
    return {*after, *re.findall(r"([0-9,]+\.[0-9]{2}) is uncovered", plain)}


def test_every_page_and_approval_counts_the_recovery(office):
    assert dict(office.realise()["summary"])["Uncovered"] == "EUR 13,000,000.00"
    demand = office.operator.do(f"{office.default}demands/", {"group": "IRS", "total": "13m"})
    told = dict(demand["summary"])["Warning"]
    assert "EUR 13,000,000.00 is uncovered" in told and "EUR 7,090,909.09 is enough" in told
    for name in ("", "waterfall/", "assessments/", "demands/new/", "what-if/"):
        page = office.operator.page(f"/control/{office.default}{name}")
        assert uncovered_in(page) == {"13,000,000.00"}, name
    assert "Met from recoveries" in office.operator.page(f"/control/{office.default}waterfall/")
    page = office.world.atl.page(f"/contribution/{office.world.default_id}/")
    assert uncovered_in(page) == {"13,000,000.00"}


@pytest.mark.parametrize("name", [STATEMENT, "report{}"])
def test_a_document_and_its_files_count_the_recovery(office, name):
    def file(kind):
        return office.operator.call("GET", office.default + name.format(kind)).content

    office.realise()
    document = office.operator.get(office.default + name.format("/"))
    bars = {bar["label"]: Decimal(bar["amount"]) for bar in document["chart"]}
    assert (bars["Met from recoveries"], bars["Uncovered"], sum(bars.values())) == (
        37e6,
        13e6,
        28e7,
    )
    last = sheets(file(".xlsx"))["The waterfall"][-1]
    assert last[:4] == ["In all", "", 267e6, 13e6]
    printed = pdf_text(file(".pdf"))
    assert re.search(r"Uncovered\s+13,000,000.00", printed)
    assert not re.search(r"Uncovered\s+(EUR )?50,000,000.00", printed)


def test_the_command_counts_it_and_the_api_keeps_its_meaning(office, tmp_path):
    path = tmp_path / "case.json"
    path.write_bytes(office.operator.call("GET", f"{office.default}case/").content)
    printed = CliRunner().invoke(main, ["calculate", str(path)]).output
    assert re.search(r"IRS\W+280,000,000.00\W+13,000,000.00", printed)
    waterfall = office.operator.get(f"{office.default}waterfall/")
    supposed = office.operator.do(f"{office.default}what-if/", {})
    for answer in (waterfall, supposed, office.assessments()["groups"][0]):
        assert (answer["uncovered"], answer["lacking"]) == ("50000000.00", "13000000.00")
    assert waterfall["result"]["uncovered"] == {"IRS": "50000000.00"}
