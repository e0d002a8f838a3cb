"""A sale in units in Chromium: from the operator's form, through the ticket, to the result."""

import pytest
from django.conf import settings
from playwright.sync_api import expect

from tests.auctions.sales import BAND, adopt, page_of
from tests.journeys.test_ticket import paste
from tests.servers import click, fill, says


@pytest.fixture
def visit(monkeypatch, shared_world, live_server, tabs):
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")  # Playwright keeps an event loop open.

    def as_person(person, path):
        page, name = tabs.open("about:blank"), settings.SESSION_COOKIE_NAME
        session = {"name": name, "value": person.browser.cookies[name].value}
        page.context.add_cookies([session | {"url": live_server.url}])
        page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        page.goto(live_server.url + path)
        return page

    return as_person


def test_a_lot_is_proposed_in_units_bid_for_and_decided(shared_world, visit, tabs):
    adopt(world := shared_world, **BAND, reserve_prices=True, dm_winners_senior=True)
    propose(visit(world.operator, f"/control/{world.default}dm-auctions/new/?unit=IRS/EUR"), tabs)
    proposal = world.operator.get("proposals/")["results"][0]
    page = visit(world.approver, f"/control/proposals/{proposal['id']}/")
    click(page, "Show the reserve price")
    says(page, "unless its bidder pays EUR 7,500,000.00")
    tabs.photograph(page, "units-proposal")
    click(page, "Approve exactly this")
    says(page, "Approved and done")

    sale = f"auctions/{proposal['subject']}/"
    trader = visit(world.atl, f"{page_of(sale)}what-if/")
    tabs.photograph(trader, "units-what-if")
    click(trader, "Back to the ticket")
    bid(trader, tabs)
    for rival, prices in (
        (world.bri, ["9.2m", "8.1m", "7.2m"]),
        (world.cam, ["9.6m", "8.4m", "7.6m"]),
    ):
        typed = {"units": ["2", "1", "5"], "price": prices, "key": rival.username}
        assert rival.browser.post(page_of(sale), typed).status_code == 302
    world.close()
    page = visit(world.operator, f"/control{page_of(sale)}")
    says(page, "all 12 units sold")
    tabs.photograph(page, "units-result")
    page = visit(world.cam, page_of(sale))
    says(page, "juniorized in part")
    tabs.photograph(page, "units-own-result")


def propose(page, tabs):
    expect(page.get_by_label("Units for sale")).to_have_count(0)
    click(page, "Sell in lots or units, or hide the side")
    figures = {"Mid-Market Value": "120m", "Initial Margin": "12m", "Reserve price": "7.5m"}
    fill(page, {"Lot": "short", "Minutes open": "10", "Units for sale": "2", **figures})
    click(page, "Suggest by size")
    says(page, "each of the 4 firms has a minimum of at least 1")
    fill(page, {"Units for sale": "12"})
    click(page, "Suggest by size")
    expect(page.get_by_label("Minimums by firm")).to_have_value("ATL 6\nBRI 5\nCAM 6\nELD 1")
    tabs.photograph(page, "units-form")
    fill(page, {"Minimums by firm": "ATL 13\nBRI 3"})
    click(page, "Propose")
    says(page, "13 for ATL is above the 12 for sale")
    fill(page, {"Minimums by firm": "ATL 4\nBRI 3\nCAM 3"})
    click(page, "Propose")
    says(page, "Another operator must approve this")


def bid(page, tabs):
    paste(page, "Line 1, units", "2\t10,400,000\r\n1\t9.9m\r\n")
    says(page, "You are 1 unit short of the minimum of 4")
    page.get_by_label("Line 1, price").press("ArrowDown")
    expect(page.get_by_label("Line 2, price")).to_be_focused()
    tabs.photograph(page, "units-ticket")
    click(page, "Place bid")
    click(page, "Change it")
    fill(page, {"Line 2, units": "2"})
    click(page, "Place bid")
    says(page, "4 units. If you win all, you pay EUR 40,600,000.00.")
