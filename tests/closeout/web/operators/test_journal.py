import html
import re

from journal.models import Entry
from tests.closeout.reports.journal.audit import MACHINE_TEXT
from tests.world import uuid_of


def listed(person, query=""):
    rows = re.findall(r"<td>([^<]*)</td></tr>", person.page(f"/control/journal/{query}"))
    return [html.unescape(row) for row in rows]


def test_an_auditor_reads_sentences_and_can_narrow_them_down(world):
    sale = world.announce("dm")
    world.atl.bid(sale, "50m"), world.bri.bid(sale, "40m")
    world.close()
    lines = listed(world.auditor)
    assert (
        "Closed DM Auction D1: 1 unit sold. Atlantis Bank (ATL): wins 1 unit at EUR 50,000,000.00; "
        "Camelot Markets (CAM): penalty of EUR 5,000,000.00"
    ) in lines
    assert "Gave camelot-dmc the role of DMC member at Camelot Markets (CAM)" in lines
    assert [line for line in lines if MACHINE_TEXT.search(line)] == []
    assert listed(world.auditor, "?topic=bids&member=BRI") == [
        "Placed a bid for Brigadoon Securities (BRI) in DM Auction D1"
    ]
    assert listed(world.auditor, f"?actor=approver&subject={uuid_of(sale)}") == [
        "Announced DM Auction D1, from 14 Dec 2026, 10:00:00 CET until 14 Dec 2026, 10:10:00 CET"
    ]
    assert world.auditor.browser.get("/control/journal/?topic=gossip").status_code == 400

    closed = Entry.objects.get(action="auction.closed")
    page = world.auditor.page(f"/control/journal/{closed.seq}/")
    assert "<dt>Result / Price</dt><dd>50,000,000.00</dd>" in page
    assert closed.hash in page and f'href="/control/{sale}"' in page
