import ast
import html
import re

from django.utils import timezone

from closeout.reports.journal.entry_text import sentence
from closeout.reports.journal.sentences import SENTENCES
from journal.models import Entry
from tests.shared import ROOT
from tests.world import uuid_of

MACHINE_TEXT = re.compile(r"\d{4}-\d\d-\d\d|[0-9a-f]{8}-[0-9a-f]{4}|[0-9a-f]{32}|[a-z]_[a-z]|[{\[]")


def listed(person, query=""):
    rows = re.findall(r"<td>([^<]*)</td></tr>", person.page(f"/control/journal/{query}"))
    return [html.unescape(row) for row in rows]


def actions_in_the_source():
    for package in ROOT.glob("*/__init__.py"):
        for file in package.parent.rglob("*.py") if package.parent.name != "tests" else ():
            if not re.search(r"log\(|entries\.write\(", text := file.read_text()):
                continue
            for call in ast.walk(ast.parse(text)):
                if isinstance(call, ast.Call) and re.search(
                    r"\b(log|entries\.write)$", ast.unparse(call.func)
                ):
                    yield from (each.value for each in call.args if isinstance(each, ast.Constant))


def test_every_action_that_the_source_names_has_a_sentence():
    named = {each for each in actions_in_the_source() if re.fullmatch(r"\w+\.\w+", str(each))}
    assert len(named) > 60 and named - SENTENCES.keys() == set()


def test_an_auditor_reads_sentences_and_can_narrow_them_down(world):
    sale = world.announce("dm")
    world.atl.bid(sale, "50m"), world.bri.bid(sale, "40m")
    world.close()
    lines = listed(world.auditor)
    assert "Closed DM Auction D1: won by ATL" in lines
    assert "Gave camelot-dmc the role of DMC member" in lines
    assert [line for line in lines if MACHINE_TEXT.search(line)] == []
    assert listed(world.auditor, "?topic=bids&member=BRI") == [
        "Placed a bid for BRI in DM Auction D1"
    ]
    assert listed(world.auditor, f"?actor=approver&subject={uuid_of(sale)}") == [
        "Announced DM Auction D1, from 14 Dec 2026, 10:00:00 CET until 14 Dec 2026, 10:10:00 CET"
    ]
    assert world.auditor.browser.get("/control/journal/?topic=gossip").status_code == 400

    closed = Entry.objects.get(action="auction.closed")
    page = world.auditor.page(f"/control/journal/{closed.seq}/")
    assert "<dt>Result / Price</dt><dd>50,000,000.00</dd>" in page
    assert closed.hash in page and f'href="/control/{sale}"' in page


def test_an_entry_of_another_version_or_with_odd_text_is_still_listed():
    def read(action, **detail):
        return sentence(Entry(action=action, detail=detail, at=timezone.now()))

    assert read("moon.landed_on") == "Moon landed on"
    assert read("drill.started") == "Drill started"
    assert read("drill.started", name="2026-13-45") == "Started the drill 2026-13-45"
    assert read("drill.started", name="{subject}") == "Started the drill {subject}"
