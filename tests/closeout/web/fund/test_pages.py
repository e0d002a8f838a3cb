"""The forms, as a browser posts them."""

import html
import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.closeout.apps.fund.office import WHY


def submit(person, url, **fields):
    response = person.browser.post(url, fields, follow=True)
    return response.status_code, html.unescape(response.text)


def approve_latest(office):
    assert office.world.approve(office.operator.get("proposals/")["results"][0]).status_code == 200


def test_an_operator_posts_a_movement_and_reverses_it(office):
    url, fields = "/fund/movements/securities/", {"member": "ATL", "security": "<i>Bund</i>"}
    status, page = submit(office.operator, url, market_value="2m", haircut_percent="100", **fields)
    assert status == 400 and "A haircut is at least 0 and below 100" in page
    assert (
        "accepted at EUR 2,000,000.00"
        in submit(office.operator, url, market_value="2m", **fields)[1]
    )
    assert "Bund</i> provided" in html.unescape(office.world.approver.page("/fund/"))
    approve_latest(office)
    assert office.column("excess") == {"ATL": 2}
    ledger = office.operator.page("/fund/ledger/")
    assert "<i>" not in ledger
    submit(office.operator, re.search(r'href="([^"]+/reverse/)"', ledger)[1], **WHY)
    approve_latest(office)
    assert office.column("excess") == {}


def test_an_operator_demands_what_is_uncovered_records_it_and_finishes(office):
    world, base = office.world, f"/control/{office.default}"
    submit(
        office.operator, f"{base}items/new/cash_settlement/", group="IRS", currency="USD", price="0"
    )
    submit(
        office.operator,
        f"{base}items/new/independent_trade/",
        group="IRS",
        currency="EUR",
        price="-96m",
    )
    # With the 300/360 that each euro draws of the Further Dedicated Amount, this makes 36m.
    assert 'value="19,636,363.64"' in office.operator.page(f"{base}demands/new/")
    assert (
        "of which EUR 20,000,000.00 is left"
        in submit(office.operator, f"{base}demands/new/", group="IRS", total="36m", member="ELD")[1]
    )
    submit(office.operator, f"{base}demands/new/", group="IRS", total="360m")
    approve_latest(office)
    wrong = [demand["id"] for demand in office.assessments()["demands"]]
    assert submit(office.operator, f"{base}demands/withdraw/", **WHY)[0] == 400
    submit(office.operator, f"{base}demands/withdraw/", demands=wrong, **WHY)
    approve_latest(office)
    submit(office.operator, f"{base}demands/new/", group="IRS", total="36,000,000.00")
    approve_latest(office)
    assert "Pay EUR 2,000,000.00 by 15 Dec 2026" in world.eld.page(
        f"/contribution/{world.default_id}/"
    )

    part = re.search(r'href="([^"]+)">Part paid', office.operator.page(f"{base}assessments/"))[1]
    assert '<option value="ATL" selected>' in office.operator.page(html.unescape(part))

    ticks = re.findall(r'name="paid" value="([^"]+)"', office.operator.page(f"{base}payments/new/"))
    assert "Payments recorded: 4" in submit(office.operator, f"{base}payments/new/", paid=ticks)[1]
    assert submit(office.operator, f"{base}payments/new/", paid=ticks)[0] == 400
    assert "Publish the result as it now stands" in submit(office.operator, f"{base}finish/")[1]
    office.realise()
    submit(office.operator, f"{base}finish/")
    approve_latest(office)
    assert "The default was finished" in office.operator.page(f"{base}report/")


def test_the_what_if_page_answers_or_marks_the_field(office):
    url = f"/control/{office.default}what-if/"
    assert "+6,000,000.00" in submit(office.world.auditor, url, **{"prices.IRS.EUR": "112m"})[1]
    status, page = submit(office.world.auditor, url, **{"losses.IRS": "lots"})
    assert status == 400 and 'aria-invalid="true"' in page


def test_pages_make_as_many_queries_for_many_firms_as_for_few(office):
    office.sell(loss=130)
    office.realise()

    def queries(defaulter):
        default = office.declare(defaulter, loss=900)
        office.demand(default, total="10m")
        office.realise(default)
        names = ("waterfall", "assessments", "what-if", "statements", "report", "payments/new")
        counts = {}
        for url in ("/fund/", "/fund/ledger/", *(f"/control/{default}{name}/" for name in names)):
            office.operator.page(url)
            with CaptureQueriesContext(connection) as made:
                office.operator.page(url)
            counts[url.split("/")[-2]] = len(made)
        return counts

    few = queries("ELD")
    for number in range(20):
        office.world.add_firm(f"N{number}", requirements={"IRS": "1m"}, excess="1")
    assert queries("CAM") == few
